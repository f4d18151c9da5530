/**
 * The operations of a class's own members. This file picks the functions: the class's, the user's
 * fixtures, those that make the classes which their parameters need, and its free
 * functions, and the members of what it returns. `signatures.ts` has the
 * compiler resolve each overload, and `writer.ts` turns it into operations, with the arguments from
 * `arguments.ts` and the preconditions and owners from `conventions.ts`.
 *
 * @module
 */
import { LoadError } from "../../../loading/load_error.ts";
import { withErrors } from "../../build/compiler.ts";
import type { Workplace } from "../../build/workplace.ts";
import type { Form, Named } from "../../forms/form.ts";
import { suggests } from "../../guesses.ts";
import { MOST_MEMBERS, PastLimit } from "../../limits.ts";
import {
  type Class,
  type Declarations,
  type Declared,
  fullName,
  isStandard,
  type Method,
} from "../../read/declarations.ts";
import {
  type FreeFunction,
  functionsOf,
  isEnder,
  isMaker,
  pointeeOf,
} from "../../read/functions.ts";
import { relativesOf, takingOne } from "../../read/relatives.ts";
import { handleNamed, hasEmptyDestructor, isOnlyChild } from "../../read/classes.ts";
import type { Members } from "./common.ts";
import { isConstructor, isStatic } from "./overloads.ts";
import { asMember, type Group, resolve, type Signature } from "./signatures.ts";
import { stubFor } from "./stubs.ts";
import { MOST_DEPTH, OperationWriter } from "./writer.ts";

/** The free functions that make the class `name`. Without a function that ends one, only a plain name will do. */
function makersOf(all: Declarations, name: string): Method[] {
  const functions = functionsOf(all, name);
  const hasEnder = functions.some(isEnder);
  return functions.filter((each) =>
    isMaker(each) &&
    (suggests(each.method.name, "makes") || hasEnder && suggests(each.verb, "makesOwner"))
  ).map(({ method }) => method);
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
  { all, classes, isExcluded, type }: Named,
  form: Form,
): Promise<Members> {
  // What the user's class inherits from an installed library, such as Qt's `QObject`, is not theirs to mend.
  const isUsers = ({ piece }: Declared): boolean => all.outline.isOwn(piece.start);
  const visible = all.interfaceOf(classes).filter((each) =>
    isUsers(each) || isStandard(each) || !isUsers(classes[0]!)
  );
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
  const checked = form.handle && pointeeOf(all, type)?.name ||
    (classes[0] ? fullName(classes[0]) : type.replace(/^::/, ""));
  const isPlainClass = !!form.handle ||
    !classes[0]?.template && !(classes[0] && isStandard(classes[0]));
  const firstOf = ({ method: { parameters: [first], scope } }: FreeFunction): string =>
    pointeeOf(all, first!.type, scope)?.name ?? checked;
  // Beside a class with a destructor, only a function that can change it is of interest, and none may end it.
  const changes = (each: FreeFunction): boolean =>
    !isEnder(each) && each.takes!.depth === 1 &&
    !/\bconst\b/.test(each.method.parameters[each.takes!.at]!.type);
  // A function that takes another handle first belongs to that, and so does one that takes a child first.
  const candidates = (isPlainClass ? takingOne(all, checked) : []).filter((each) =>
    form.handle ? firstOf(each) === checked || !handleNamed(all, firstOf(each)) : changes(each)
  );
  const withMembers = (
    some: FreeFunction[],
  ): Method[] => [...functions, ...some.map(({ method }) => method)];
  // What a mere view returns belongs to another class.
  const isView = !form.handle && hasEmptyDestructor(all, classes, "") &&
    family.flatMap((each) => all.membersOf(each)).every((each) =>
      each.is !== "variable" || /[*&]$/.test(each.type)
    );
  const relatives = form.modelled || isView
    ? []
    : relativesOf(all, checked, withMembers(candidates), isExcluded);
  const taking = candidates.filter((each) => !relatives.some(({ name }) => name === firstOf(each)));
  const called = withMembers(taking);
  const ofRelatives = relatives.flatMap((
    { members, free },
  ) => [...members, ...free.map(({ method }) => method)]);
  const ownMakers = form.handle
    ? functionsOf(all, checked).filter(isMaker).map(({ method }) => method)
    : classes[0] && !isStandard(classes[0])
    ? makersOf(all, checked)
    : [];
  // A parser of another class may be the only way to a full object.
  const factories = (isPlainClass ? all.own() : []).filter((each) => each.is === "class")
    .filter((each) => !family.includes(each) && !each.template && all.isNamespace(each.scope))
    .flatMap((each) => all.membersOf(each)).filter((each) => each.is === "function")
    .filter((each) =>
      each.isPublic && isStatic(each) && suggests(each.name, "makes") && !each.template &&
      pointeeOf(all, each.result!, each.scope)?.name === checked
    );
  const takers = [...called, ...fixtures, ...ownMakers, ...ofRelatives];
  const needed = classesNeededBy(all, takers, family);
  const opaque = takers.flatMap(({ parameters, scope }) =>
    parameters.flatMap(({ type }) => pointeeOf(all, type, scope)?.name ?? [])
  );
  const free = [
    ...ownMakers,
    ...[...new Set([...needed.map(fullName), ...opaque])].filter((name) => name !== checked)
      .flatMap((name) => makersOf(all, name).slice(0, 6)),
  ];
  const groupsOf = (methods: Method[]): Group[] =>
    [...Map.groupBy(new Set(methods), ({ scope }) => scope)].map(([scope, methods]) => ({
      owner: all.isNamespace(scope) ? undefined : all.classesOf(`::${scope}`)[0],
      methods,
    })).filter(({ owner }) => !owner?.template);
  const outside = groupsOf([...taking.map(({ method }) => method), ...ofRelatives]);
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
    ...groupsOf([...fixtures, ...free, ...factories]),
  ];
  const { signatures, errors, isComplete } = await resolve(place, all, form, [
    ...own,
    ...others,
    ...outside,
  ]);
  if (!isComplete && !classes.some(({ isDefinition }) => isDefinition) && pointeeOf(all, type)) {
    throw new LoadError(
      `${type} is only declared here, and no pair of functions seems to make and end one; wrap them in a class, in --fixtures or an adapter`,
    );
  }
  if (!isComplete) throw withErrors(`${form.type} does not compile`, errors);
  const of = (groups: Group[]): Signature[] =>
    groups.flatMap((group) => signatures.get(group) ?? []);
  const resolved = Map.groupBy(of(outside), ({ method }) => method);
  const asMembers = (some: FreeFunction[]): Signature[] =>
    some.flatMap((each) =>
      resolved.get(each.method)?.flatMap((signature) => asMember(signature, each)) ?? []
    );
  const children = new Map(relatives.map(({ name, members, free }) => [
    name,
    [...members.flatMap((method) => resolved.get(method) ?? []), ...asMembers(free)],
  ]));
  const excluded = (method: Method): boolean =>
    isExcluded(fullName(method)) ||
    !all.isNamespace(method.scope) && isExcluded(`${checked}::${method.name}`);
  const members = new OperationWriter(
    all,
    form,
    [...of(own), ...asMembers(taking)],
    of(others),
    excluded,
    children,
  ).write();
  for (const { is, name } of visible) {
    if (is === "unparsed") {
      members.overloads[name] = { member: name, reason: "it could not be parsed" };
    }
  }
  const isLenient = suggests(checked.replace(/^::/, "").split("::")[0]!, "mayMoveOwnElement");
  // A child that can be made by itself is checked by itself too, so its code does not count as this class's.
  const dependent = relatives.filter(({ name }) => {
    const [declared] = all.classesOf(`::${name}`).filter(({ isDefinition }) => isDefinition);
    const hasMembers = declared && all.membersOf(declared).some(({ is }) => is === "function");
    return hasMembers ? isOnlyChild(all, declared) : !handleNamed(all, name);
  });
  members.code = {
    classes: dependent.map(({ name }) => name),
    functions: [
      ...ownMakers,
      ...[...taking, ...dependent.flatMap(({ free }) => free)].map(({ method }) => method),
    ].map(({ name }) => name),
  };
  return { ...members, sequence: members.sequence && isLenient ? "lenient" : members.sequence };
}
