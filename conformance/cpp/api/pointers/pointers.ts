/** The operations of a pointer to one type: how it is made, read, emptied and written through. */
import type { Operation } from "../operation.ts";
import { copiesAndMoves, destructor } from "./common.ts";
import {
  ADOPT,
  adopts,
  ASSIGNS_ANYTHING,
  CONTENTS,
  COPY,
  does,
  EMPTY,
  makes,
  MOVE,
  needing,
  NOT_EMPTY,
  NULL,
  OBJECT,
  offering,
  onlyFor,
  type Pointee,
  RAW,
  reads,
  type Rest,
  TAKES_ANYTHING,
} from "./define.ts";

const FOR_SCENARIOS: Rest = { optional: true, onlyFor: "scenarios" };
const GETTERS = ["get", "Get", "data"];

/** Only an operator that the pointer declares. A built-in one may apply through a conversion. */
export function declared(operator: string, other: string): Rest {
  return { onlyIf: [`$p.operator${operator}(${other})`, `operator${operator}($p, ${other})`] };
}

/** Some classes declare `operator*` for both forms, and refuse it for an array only when it is used. */
const dereferencing = ({ isArray }: Pointee): Rest => ({ ...NOT_EMPTY, optional: isArray });

export const withDeleter = (name: string, pointee: Pointee, rest?: Rest): Operation =>
  adopts(name, pointee, (object) => `${object}, Deleter($n)`, {
    creates: { deleter: "object" },
    unless: ["Ptr(Unrelated(), Unrelated())"],
    ...rest,
  });

/** The ways to make a first owner. */
export function firstOwners(pointee: Pointee): Operation[] {
  const factory = (byFactory: "make" | "copy", code: string): Operation =>
    makes("Ptr", ADOPT, code, "adopt", { creates: { byFactory }, isFavoured: true });
  const plain = [adopts(ADOPT, pointee), withDeleter(ADOPT, pointee)];
  return pointee.isArray
    ? [...plain, adopts(ADOPT, pointee, (array) => `${array}, 3`)]
    : [factory("make", "ownbench::make<Node>($n)"), ...plain, factory("copy", "Node($n)")];
}

export function basics(pointee: Pointee): Operation[] {
  const { create, arrow, destroy, isArray } = pointee;
  // A class with `operator[]` and no `operator->` is for arrays, so `*` and `get()` must not stand in for `->` there.
  const unless = isArray ? [] : ["$p.operator[](0)"];
  return [
    ...firstOwners(pointee),
    destructor,
    reads("operator->", `$p${arrow}id`, "object", NOT_EMPTY),
    reads("operator->", "(*$p).id", "object", { ...dereferencing(pointee), unless }),
    reads("operator->", "idOf($p.get())", "object", { ...NOT_EMPTY, unless }),
    adopts(RAW, pointee, undefined, { optional: true, unless: TAKES_ANYTHING }),
    ...onlyFor(
      ["shared", "unique", "observer"],
      needing(RAW, [
        does("new object", create, "create"),
        makes("Ptr", "adopt existing", "$o", "adopt existing"),
      ]),
    ),
    does("delete", `${destroy} $o`, "delete", { semantics: ["observer"] }),
    ...copiesAndMoves,
  ];
}

/** The ways to tell whether the pointer `p`, which may be empty, points to something, and to what. */
const looksAt = (p: string, { arrow }: Pointee): [code: string, Rest?][] => [
  ...GETTERS.map((name): [string] => [`idOf(${p}.${name}())`]),
  [`${p} ? ${p}${arrow}id : 0`, { needs: ["operator bool"] }],
  ...[`!${p}`, `${p}.isNull()`, `!${p}.valid()`, `${p}.expired()`]
    .map((empty): [string] => [`${empty} ? 0 : ${p}${arrow}id`]),
];

/** Used only if nothing else can look, because `operator->` may refuse an empty pointer. */
const RAW_CONTENTS = "idOf($p.operator->())";

export function readers(pointee: Pointee): Operation[] {
  const accessors = (p: string): Operation[] => [
    ...GETTERS.map((name) => reads(`${name}()`, `idOf(${p}.${name}())`, "object")),
    reads("operator*", `idOf(std::addressof(*${p}))`, "object", dereferencing(pointee)),
  ];
  const tests = (p: string): Operation[] => [
    reads("operator bool", `static_cast<bool>(${p})`, "is set"),
    reads("operator!", `!${p}`, "is null"),
    reads("isNull()", `static_cast<bool>(${p}.isNull())`, "is null"),
    ...looksAt(p, pointee).map(([code, rest]) => reads(CONTENTS, code, "object", rest)),
  ];
  const throughConst = (each: Operation): Operation =>
    offering({ constOf: each.name }, { ...each, name: `const ${each.name}` });
  return [
    ...accessors("$p"),
    ...tests("$p"),
    reads("raw contents", RAW_CONTENTS, "object", FOR_SCENARIOS),
    ...[
      reads("operator->", `constant($p)${pointee.arrow}id`, "object", NOT_EMPTY),
      ...accessors("constant($p)"),
      ...onlyFor(["value"], tests("constant($p)")),
    ].map(throughConst),
    ...onlyFor(["shared", "unique"], [
      reads("use_count()", "$p.use_count()", "use count"),
      reads("unique()", "static_cast<bool>($p.unique())", "is unique"),
      reads("operator<", "($p < $q) + ($q < $p)", "ordered", {
        ...NOT_EMPTY,
        ...declared("<", "$q"),
      }),
      reads(
        "the other orderings",
        "(($p > $q) == ($q < $p)) + (($p <= $q) != ($q < $p)) + (($p >= $q) != ($p < $q))",
        3,
        { ...NOT_EMPTY, needs: ["operator<"], ...declared(">", "$q") },
      ),
      reads(
        "owner_before()",
        "$p.owner_before($q) + $q.owner_before($p)",
        "other owner",
        NOT_EMPTY,
      ),
      reads("std::hash", "std::hash<Ptr>()($p) == std::hash<Ptr>()($q)", "same hash"),
    ]),
    // A value may compare by address or by value.
    ...onlyFor(["shared", "unique", "observer"], [
      reads("operator==", "$p == $q", "same object", declared("==", "$q")),
      reads("operator!=", "$p != $q", "other object", declared("!=", "$q")),
      reads("operator== with nullptr", "$p == nullptr", "is null", declared("==", "nullptr")),
      reads("operator!= with nullptr", "$p != nullptr", "is set", declared("!=", "nullptr")),
      reads("implicit conversion to T*", "idOf(implicitly<Node*>($p))", "object"),
    ]),
  ];
}

export const RESETS = ["reset()", "Reset()"];

export const resets = ({ create }: Pointee): Operation[] => [
  ...RESETS.map((name) => does(name, `$p.${name}`, "empty")),
  makes("Ptr", EMPTY, "", "empty", { unless: TAKES_ANYTHING }),
  makes("Ptr", EMPTY, NULL, "empty", {
    needs: [RAW, [...RESETS, "operator bool"]],
    takesNull: true,
  }),
  ...needing(EMPTY, [
    makes("Ptr", "constructor from a null T*", NULL, "empty", { needs: [RAW], takesNull: true }),
    makes("Ptr", "constructor from nullptr", "nullptr", "empty", {
      unless: TAKES_ANYTHING,
      takesNull: true,
    }),
    ...[["nullptr", "nullptr"], ["a null T*", NULL]].map(([name, code]) =>
      does(`assignment of ${name}`, `$p = ${code}`, "empty", {
        needs: code === NULL ? [RAW] : [],
        unless: ASSIGNS_ANYTHING,
        takesNull: true,
      })
    ),
    does("reset(null T*)", `$p.reset(${NULL})`, "empty", { needs: [RAW], takesNull: true }),
    does("reset(nullptr)", "$p.reset(nullptr)", "empty", { takesNull: true, optional: true }),
  ]),
  ...needing(RAW, [
    ...["reset", "Reset"].map((name) =>
      does(`${name}(T*)`, `$p.${name}(${create})`, "adopt", { creates: { deleter: "kept" } })
    ),
    does("assignment of T*", `$p = ${create}`, "adopt", { unless: ASSIGNS_ANYTHING }),
  ]),
];

export const releases: Operation[] = onlyFor(
  ["unique"],
  needing(RAW, [
    ...["release", "Release", "take"].map((name) =>
      does(`${name}()`, `idOf($p.${name}())`, "surrender", { reads: "object" })
    ),
    does("Detach() of a sole owner", "idOf($p.Detach())", "surrender", { reads: "object" }),
  ]),
);

export const deleters = (pointee: Pointee): Operation[] =>
  onlyFor(
    ["shared", "unique"],
    needing(RAW, [
      withDeleter("constructor with a deleter", pointee),
      adopts("constructor with a deleter function", pointee, (object) => `${object}, deleteNode`, {
        creates: { deleter: "function" },
        // A function converts to bool, which an intrusive pointer takes there.
        unless: ["Ptr($o, true)"],
        optional: true,
      }),
      does("reset() with a deleter", `$p.reset(${pointee.create}, Deleter($n))`, "adopt", {
        creates: { deleter: "object" },
      }),
    ]),
  );

const UNIQUE_PTR = "std::unique_ptr<Node>";

/** What only a pointer to one object has. */
export const objectExtras: Operation[] = [
  ...onlyFor(
    ["shared"],
    needing(COPY, [
      makes("Ptr", "aliasing constructor", "constant($p), $o", "alias", {
        ...NOT_EMPTY,
        needs: [RAW],
        unless: ["Ptr(constant($p), Unrelated())"],
      }),
      ...needing("aliasing constructor", [
        makes("Ptr", "aliasing move constructor", "std::move($p), $o", "alias", NOT_EMPTY),
        makes("Ptr", "alias of an empty pointer", `constant(Ptr()), ${NULL}`, "empty", {
          needs: [EMPTY],
          takesNull: true,
        }),
      ]),
      adopts("constructor from unique_ptr", OBJECT, (object) => `${UNIQUE_PTR}(${object})`, {
        needs: [RAW],
        unless: TAKES_ANYTHING,
      }),
      ...needing("constructor from unique_ptr", [
        makes("Ptr", "constructor from an empty unique_ptr", `${UNIQUE_PTR}{}`, "empty", {
          needs: [EMPTY],
          takesNull: true,
        }),
        does("assignment of unique_ptr", `$p = ${UNIQUE_PTR}(new Node($n))`, "adopt"),
      ]),
      makes("Ptr", "shared_from_this()", "$p->shared_from_this()", "copy", {
        requires: ["an object", "no alias"],
      }),
    ]),
  ),
  makes("Ptr", "copy of an object", "(new Node(*$o))->renumber($n)", "adopt", {
    ...FOR_SCENARIOS,
    semantics: ["shared", "unique"],
    needs: [RAW],
  }),
  does("standard containers by copies", "copyThroughContainers($p, $q)", "none", {
    ...NOT_EMPTY,
    needs: [COPY, "copy assignment", MOVE, "const operator->"],
    onlyIf: ["Ptr(constant($p))"],
    optional: true,
    onlyFor: "one thread",
  }),
];

/** Each of these makes three over-aligned objects, and says whether they are aligned. */
export const overAligned: Operation[] = ([
  ["ownbench::make<Aligned>(0)", []],
  // A pointer that only takes what `new` gives, and never copies it, has no say in the matter.
  ["Pointer<Aligned>(new Aligned(0))", [RAW, COPY]],
] as [string, string[]][]).map(([code, needs]) =>
  reads("over-aligned object", `areAligned(${code}, ${code}, ${code})`, 1, {
    ...FOR_SCENARIOS,
    semantics: ["shared", "unique", "value"],
    needs,
  })
);

/** A write through each accessor of a value. `members` are the class's other functions that may be accessors. */
export function writes(pointee: Pointee, members: readonly string[]): Operation[] {
  const write = (name: string, node: string, rest?: Rest): Operation =>
    does(`write through ${name}`, `${node}renumber($n)`, "write", { ...NOT_EMPTY, ...rest });
  const through = (name: string, node: (p: string) => string, rest?: Rest): Operation[] => [
    write(name, node("$p"), rest),
    write(`const ${name}`, node("constant($p)"), rest),
  ];
  return onlyFor(["value"], [
    ...through("operator->", (p) => p + pointee.arrow),
    ...through("operator*", (p) => `nodeOf(*${p})->`, dereferencing(pointee)),
    ...GETTERS.flatMap((name) => through(`${name}()`, (p) => `nodeOf(${p}.${name}())->`)),
    write("a conversion to T*", "implicitly<Node*>($p)->"),
    ...members.map((name) =>
      write(`${name}()`, `nodeOf($p.${name}())->`, { guessed: true, optional: true })
    ),
    does("release() of a value", `${pointee.destroy} nodeOf($p.release())`, "empty", {
      ...NOT_EMPTY,
      needs: [RAW],
      optional: true,
    }),
  ]);
}

/** What only a value of one object has. */
export const valueExtras: Operation[] = onlyFor(["value"], [
  reads(
    "dynamic type",
    "dynamic_cast<const Derived*>(constant($p).operator->()) != nullptr",
    "anything",
    { ...NOT_EMPTY, ...FOR_SCENARIOS },
  ),
  reads("a copy made while a reference is held", "isApartAfterReference($p)", "anything", {
    ...NOT_EMPTY,
    ...FOR_SCENARIOS,
    needs: [COPY, "write through operator->", "const operator->"],
  }),
]);

/** A thread writes to the object that it owns, so that a destructor which is not ordered after the write is a race. */
export const marks = (pointee: Pointee): Operation[] =>
  onlyFor(["shared"], [
    does("use", `$p${pointee.arrow}mark($n)`, "none", { ...NOT_EMPTY, onlyFor: "scenarios" }),
    ...[...looksAt("$p", pointee), [RAW_CONTENTS, FOR_SCENARIOS] as const].map(([code, rest]) =>
      reads("use if locked", `(${code}) ? $p${pointee.arrow}mark($n) : 0`, "object", {
        ...rest,
        onlyFor: "scenarios",
      })
    ),
  ]);
