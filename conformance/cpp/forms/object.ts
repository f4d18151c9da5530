/** A pointer to one object: shared, unique or a value. The other forms of pointer start from this one. */
import { conversions } from "../api/pointers/conversions.ts";
import { ADOPT, EMPTY, OBJECT } from "../api/pointers/define.ts";
import { counts, fromOwnedPointers } from "../api/pointers/intrusive.ts";
import * as pointers from "../api/pointers/pointers.ts";
import { weakPointers } from "../api/pointers/weak.ts";
import { type DriverBuild, semanticsOf } from "../driver/build.ts";
import { SIGNS, suggests } from "../guesses.ts";
import type { Form, Named } from "./form.ts";
import type { FormType } from "./form_type.ts";

/** What the forms of a pointer have in common. */
export function pointerParts({ all, classes, base, weak }: Named): Omit<Form, "name" | "type"> {
  const functions = all.interfaceOf(classes).filter((each) => each.is === "function");
  const namesOf = (some: typeof functions): string[] => [...new Set(some.map(({ name }) => name))];
  const members = functions.filter(({ marks, result }) => result && !marks.includes("static"));
  // Our clone() would clash with one in the base that returns something else.
  const clashes = all.interfaceOf(base ? all.classesOf(base) : []).some((each) =>
    each.is === "function" && /^[cC]lone$/.test(each.name) && !each.result!.endsWith("*")
  );
  return {
    base,
    weak,
    clones: all.mentions(SIGNS.clones.code) && !clashes,
    getters: namesOf(members.filter(({ parameters }) => parameters.every((each) => each.default))),
    statics: namesOf(functions).filter((name) => !namesOf(members).includes(name)),
  };
}

/** Whether the user named only the template, so that we may give it other arguments. */
export function isBareTemplate({ all, type }: Named): boolean {
  const [found] = all.lookUp(type);
  return !type.includes("<") && (found?.is !== "alias" || /^[\w: ]+< ?\w+ ?>$/.test(found.target));
}

/** Whether the template has a second parameter that takes a type, and no default for it. */
export function needsSecondType({ all, type, classes }: Named): boolean {
  const second = classes[0]?.template?.[1];
  return all.lookUp(type)[0]?.is === "class" && !type.includes("<") && !!second &&
    /^(class|typename)$/.test(second.type) && !second.isPack && !second.default;
}

/** Whether the class is surely a pointer to one object, or may be one. */
export function pointerLook(
  { isTemplate, isPointer, isFound, has, hasOneThat, classes }: Named,
): "sure" | "perhaps" | undefined {
  if (!isTemplate) return undefined;
  if (
    isPointer || classes.length === 0 || hasOneThat("locks") && !hasOneThat("unlocks") && !isFound
  ) return "sure";
  if (has("operator->")) return isFound ? "perhaps" : "sure";
  return has("operator*") || has("get") && !has("operator[]") && !hasOneThat("isSized")
    ? "perhaps"
    : undefined;
}

export function describePointer({ copying, operations }: DriverBuild, more: string = ""): string {
  const kind = {
    "none": "a unique pointer",
    "shares": "a shared pointer",
    "hands over": "a pointer that hands its object over when it is copied",
    "deep": "a value with deep copies",
    "on write": "a value that is copied on write",
    "observes": "an observer",
  }[copying];
  return kind + more + (operations[EMPTY] ? "" : ", with no empty state");
}

/** The trait of a pointer that runs the constructors of its objects. */
export const constructs = ({ copying, operations }: DriverBuild): string[] =>
  semanticsOf(copying) === "value" || operations[ADOPT]!.creates!.byFactory
    ? ["an object that the class constructs"]
    : [];

export const object: FormType = {
  recognise(named) {
    const { isObserver, has, classes } = named;
    const look = pointerLook(named);
    const isForArrays = has("operator[]") && !has("operator->") && classes.length > 0;
    return look && !isObserver && !isForArrays && !needsSecondType(named)
      ? {
        main: [{
          ...pointerParts(named),
          name: "object",
          type: named.of("T"),
          isGuess: look === "perhaps",
        }],
      }
      : { main: [] };
  },
  operations: ({ getters = [] }) => [
    ...pointers.basics(OBJECT),
    ...pointers.readers(OBJECT),
    ...pointers.resets(OBJECT),
    ...pointers.releases,
    ...pointers.deleters(OBJECT),
    ...pointers.objectExtras,
    ...pointers.overAligned,
    ...fromOwnedPointers,
    ...counts,
    ...weakPointers,
    ...conversions,
    ...pointers.marks(OBJECT),
    ...pointers.writes(OBJECT, getters.filter((name) => !suggests(name, "isNoAccessor"))),
    ...pointers.valueExtras,
  ],
  required: ["destructor", "adopt", "operator->"],
  advice({ name, type, base, getters }, missing, doesNotCompile) {
    const said = type.slice(2);
    if (doesNotCompile) {
      const hint = base
        ? ""
        : name === "observer"
        ? " (an observer needs --base)"
        : " (an intrusive pointer needs --base, and an observer --observer too)";
      return `${said} does not compile for a plain class T${hint}`;
    }
    if (missing === "destructor") return `${said} has no public destructor`;
    if (getters?.some((each) => suggests(each, "locks"))) {
      return `${said} is a weak pointer, so name it with --weak, and its owner with --type`;
    }
    const advice = `to check it as any other class, give all its arguments, as in --type '${
      said.replace(/<.*/, "<int>")
    }' --make 'EXPRESSION'`;
    return missing === "adopt"
      ? `${said} cannot be constructed from a T*; an adapter header can define ownbench::make, or ${advice}`
      : `${said} has no operator-> and no operator[]; ${advice}`;
  },
  probe(prober) {
    const works = prober.findAdopt();
    prober.build.copying = prober.watchCopy();
    prober.findEmptyState();
    if (prober.build.copying === "shares") prober.findCount();
    return works;
  },
  describe: (build) => describePointer(build),
  traits: (build) => [
    ...constructs(build),
    // std::auto_ptr deletes before it stores, so for other kinds that order is only a hazard.
    ...build.copying === "none" ? ["a plain unique pointer"] : [],
  ],
  meetsContract: true,
  nests: true,
  timing: {
    object: "new Node(key)",
    freed: 1,
    peers: (semantics) =>
      semantics === "value" ? ["std-vector"] : [
        "std-shared-ptr",
        "std-shared-ptr-single-threaded",
        "boost-shared-ptr",
        ...semantics === "unique" ? ["std-unique-ptr"] : [],
      ],
  },
};
