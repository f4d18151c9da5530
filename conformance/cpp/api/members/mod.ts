/**
 * The operations of a class's own members. This file picks the functions: the class's, the user's
 * fixtures, and those that make the classes which their parameters need. `signatures.ts` has the
 * compiler resolve each overload, and `writer.ts` turns it into operations, with the arguments from
 * `arguments.ts` and the preconditions and owners from `conventions.ts`.
 *
 * @module
 */
import { withErrors } from "../../build/compiler.ts";
import type { Workplace } from "../../build/workplace.ts";
import type { Form, Named } from "../../forms/form.ts";
import { suggests } from "../../guesses.ts";
import { MOST_MEMBERS, PastLimit } from "../../limits.ts";
import {
  type Class,
  type Declarations,
  fullName,
  isStandard,
  type Method,
} from "../../read/declarations.ts";
import type { Members } from "./common.ts";
import { isConstructor, isStatic } from "./overloads.ts";
import { type Group, resolve, type Signature } from "./signatures.ts";
import { stubFor } from "./stubs.ts";
import { MOST_DEPTH, OperationWriter } from "./writer.ts";

/** The free functions beside `owner` that make one. */
function makersOf(all: Declarations, owner: Class): Method[] {
  const word = new RegExp(`\\b${owner.name}\\b`);
  return isStandard(owner)
    ? []
    : all.functionsIn(owner.scope, word).filter(({ name, result }) =>
      suggests(name, "makes") && word.test(result!)
    );
}

/** The classes, other than the standard library's, that the parameters of `methods` name, and those that their constructors name. */
function classesNeededBy(
  all: Declarations,
  methods: readonly Method[],
  known: readonly Class[],
): Class[] {
  const found = new Set(known);
  for (let depth = 0; depth < MOST_DEPTH; depth++) {
    const next = methods.flatMap(({ parameters, scope }) =>
      parameters.flatMap(({ type }) => type.match(/[\w:]+/g) ?? [])
        .flatMap((word) =>
          /^(const|unsigned|int|char|void|bool|size_t|std::.*)$/.test(word)
            ? []
            : all.classesOf(word, scope).slice(0, 1)
        )
    ).filter((each) =>
      each.isDefinition && !each.template && !isStandard(each) &&
      !found.has(each) && found.add(each)
    );
    for (
      const base of next.filter((each) =>
        !all.interfaceOf([each]).some((member) => member.is === "function" && isConstructor(member))
      )
    ) {
      next.push(
        ...all.derivedFrom(base).filter((each) =>
          !each.template && !found.has(each) && found.add(each)
        ),
      );
    }
    methods = next.flatMap((each) => all.interfaceOf([each])).filter((each) =>
      each.is === "function"
    ).filter(isConstructor);
  }
  return [...found].slice(known.length);
}

/** The members of a class in this form. Throws `LoadError` if the class does not compile in it. */
export async function membersOf(
  place: Workplace,
  { all, classes, isExcluded }: Named,
  form: Form,
): Promise<Members> {
  const visible = all.interfaceOf(classes);
  if (visible.length > MOST_MEMBERS) {
    throw new PastLimit(
      `it has ${visible.length} public members, and the limit is ${MOST_MEMBERS}`,
    );
  }
  // A class of ours that derives from the user's can call its protected constructors too.
  const inherited = form.definition
    ? all.membersOf(classes[0]!).filter((each) =>
      each.access === "protected" && each.is === "function" && isConstructor(each) &&
      !each.marks.includes("delete")
    )
    : [];
  const functions = [...visible, ...inherited].filter((each) => each.is === "function").filter((
    { name },
  ) => name[0] !== "~");
  const family = [...all.withBases(classes).keys()];
  const ownerOf = (method: Method): Class =>
    family.find((each) => all.membersOf(each).includes(method))!;
  const own: Group[] = [...Map.groupBy(functions, ownerOf)]
    .map(([owner, methods]) => ({ owner, methods, type: "::given_class::Owner" }));
  const fixtures = all.functionsIn("ownbench", /./).filter(({ name, template }) =>
    name !== "make" && name !== "use" && !template
  );
  const needed = classesNeededBy(all, [...functions, ...fixtures], family);
  const free = [...classes.slice(0, 1), ...needed].flatMap((each) =>
    all.isNamespace(each.scope) ? makersOf(all, each) : []
  );
  const others: Group[] = [
    ...needed.map((owner) => ({
      owner,
      methods: all.membersOf(owner).filter((each) => each.is === "function").filter((each) =>
        (each.isPublic ||
          each.access === "protected" && isConstructor(each) && stubFor(all, owner)) &&
        !each.marks.includes("delete") &&
        (isConstructor(each) || isStatic(each) && suggests(each.name, "makes"))
      ),
    })),
    ...[...Map.groupBy([...new Set([...fixtures, ...free])], ({ scope }) => scope).values()].map((
      methods,
    ) => ({ methods })),
  ];
  const { signatures, errors, isComplete } = await resolve(place, all, form, [...own, ...others]);
  if (!isComplete) throw withErrors(`${form.type} does not compile`, errors);
  const of = (groups: Group[]): Signature[] =>
    groups.flatMap((group) => signatures.get(group) ?? []);
  const checked = classes[0] ? fullName(classes[0]) : form.type;
  const excluded = (method: Method): boolean =>
    isExcluded(fullName(method)) ||
    !all.isNamespace(method.scope) && isExcluded(`${checked}::${method.name}`);
  const members = new OperationWriter(all, form, of(own), of(others), excluded).write();
  for (const { is, name } of visible) {
    if (is === "unparsed") {
      members.overloads[name] = { member: name, reason: "it could not be parsed" };
    }
  }
  const isLenient = suggests(checked.replace(/^::/, "").split("::")[0]!, "mayMoveOwnElement");
  return { ...members, sequence: members.sequence && isLenient ? "lenient" : members.sequence };
}
