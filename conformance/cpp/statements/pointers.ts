/** The statements of a pointer to one type: how it is made, read, emptied and written through. */
import { copiesAndMoves } from "./common.ts";
import {
  ASSIGNS_ANYTHING,
  type Contents,
  COPY,
  does,
  EMPTY,
  makes,
  MOVE,
  needing,
  NULL,
  object,
  onlyFor,
  RAW,
  reads,
  type Rest,
  type StatementType,
  TAKES_ANYTHING,
} from "./statement.ts";

const isAlias = (p: Contents): boolean => p.object !== p.owned;
const isNull = (p: Contents): number => Number(p.object === 0);
const isSet = (p: Contents): number => Number(p.object !== 0);

/** Only an operator that the pointer declares. A built-in one may apply through a conversion. */
export function declared(operator: string, other: string): Rest {
  return { onlyIf: [`$p.operator${operator}(${other})`, `operator${operator}($p, ${other})`] };
}

export const adoptsWithDeleter: StatementType = makes(
  "Ptr",
  "adopt",
  "new Node($n), Deleter($n)",
  "adopt",
  {
    withDeleter: "object",
    unless: ["Ptr(Unrelated(), Unrelated())"],
  },
);

/** A class with `operator[]` and no `operator->` is for arrays, so these must not stand in for that. */
const notForArrays: Rest = { notEmpty: true, unless: ["$p.operator[](0)"] };

export const basics: StatementType[] = [
  makes("Ptr", "adopt", "ownbench::make<Node>($n)", "adopt", { byFactory: true }),
  makes("Ptr", "adopt", "new Node($n)", "adopt"),
  adoptsWithDeleter,
  makes("Ptr", "adopt", "Node($n)", "adopt", { byFactory: true }),
  does("destructor", "drop($p)", "release"),
  reads("operator->", "$p->id", object, { notEmpty: true }),
  reads("operator->", "(*$p).id", object, notForArrays),
  reads("operator->", "idOf($p.get())", object, notForArrays),
  makes("Ptr", RAW, "new Node($n)", "adopt", { optional: true, unless: TAKES_ANYTHING }),
  ...onlyFor(
    ["shared", "unique", "observer"],
    needing(RAW, [
      does("new object", "new Node($n)", "create"),
      makes("Ptr", "adopt existing", "$o", "adopt existing"),
    ]),
  ),
  does("delete", "delete $o", "delete", { semantics: ["observer"] }),
  ...copiesAndMoves,
];

const accessors: StatementType[] = [
  ...["get", "Get", "data"].map((name) => reads(`${name}()`, `idOf($p.${name}())`, object)),
  reads("operator*", "idOf(std::addressof(*$p))", object, { notEmpty: true }),
];

/** How to tell whether a pointer that may be empty points to something, and to what. */
const contents: StatementType[] = [
  ...["get", "Get", "data"].map((name) => reads("contents", `idOf($p.${name}())`, object)),
  reads("contents", "$p ? $p->id : 0", object, { needs: ["operator bool"] }),
  ...["!$p", "$p.isNull()", "!$p.valid()", "$p.expired()"].map((empty) =>
    reads("contents", `${empty} ? 0 : $p->id`, object)
  ),
];

/** The last resort, since it may refuse an empty pointer. */
const rawContents = reads("raw contents", "idOf($p.operator->())", object, {
  byName: true,
  optional: true,
});

const tests: StatementType[] = [
  reads("operator bool", "static_cast<bool>($p)", isSet),
  reads("operator!", "!$p", isNull),
  reads("isNull()", "static_cast<bool>($p.isNull())", isNull),
];

function throughConst(row: StatementType): StatementType {
  const code = row.code.replaceAll("$p", "constant($p)");
  return { ...row, name: `const ${row.name}`, code, constOf: row.name };
}

export const readers: StatementType[] = [
  ...accessors,
  ...tests,
  ...contents,
  rawContents,
  ...[reads("operator->", "$p->id", object, { notEmpty: true }), ...accessors].map(throughConst),
  ...onlyFor(["value"], [...tests, ...contents].map(throughConst)),
  ...onlyFor(["shared", "unique"], [
    // Some correct pointers count the owners of an empty pointer too.
    reads("use_count()", "$p.use_count()", (p) => p.owned ? p.owners : undefined),
    reads(
      "unique()",
      "static_cast<bool>($p.unique())",
      (p) => p.owned && p.owners ? Number(p.owners === 1) : undefined,
    ),
    // The standard orders by address and Boost by owner, so only plain owners have one right answer.
    reads(
      "operator<",
      "($p < $q) + ($q < $p)",
      (p, q) => isAlias(p) || isAlias(q) ? undefined : Number(p.object !== q.object),
      { notEmpty: true, ...declared("<", "$q") },
    ),
    reads(
      "the other orderings",
      "(($p > $q) == ($q < $p)) + (($p <= $q) != ($q < $p)) + (($p >= $q) != ($p < $q))",
      () => 3,
      {
        notEmpty: true,
        needs: ["operator<"],
        ...declared(">", "$q"),
      },
    ),
    reads(
      "owner_before()",
      "$p.owner_before($q) + $q.owner_before($p)",
      (p, q) => Number(p.owned !== q.owned),
      { notEmpty: true },
    ),
    reads(
      "std::hash",
      "std::hash<Ptr>()($p) == std::hash<Ptr>()($q)",
      (p, q) => p.object === q.object ? 1 : undefined,
    ),
  ]),
  // A value may compare by address or by value.
  ...onlyFor(["shared", "unique", "observer"], [
    reads("operator==", "$p == $q", (p, q) => Number(p.object === q.object), declared("==", "$q")),
    reads("operator!=", "$p != $q", (p, q) => Number(p.object !== q.object), declared("!=", "$q")),
    reads("operator== with nullptr", "$p == nullptr", isNull, declared("==", "nullptr")),
    reads("operator!= with nullptr", "$p != nullptr", isSet, declared("!=", "nullptr")),
    reads("implicit conversion to T*", "idOf(implicitly<Node*>($p))", object),
  ]),
];

export const resets: StatementType[] = [
  does("reset()", "$p.reset()", "reset"),
  does("Reset()", "$p.Reset()", "reset"),
  makes("Ptr", EMPTY, "", "empty", { unless: TAKES_ANYTHING }),
  makes("Ptr", EMPTY, NULL, "empty", {
    needs: [RAW, ["reset()", "Reset()", "operator bool"]],
    takesNull: true,
  }),
  ...needing(EMPTY, [
    makes("Ptr", "constructor from a null T*", NULL, "empty", { needs: [RAW], takesNull: true }),
    makes("Ptr", "constructor from nullptr", "nullptr", "empty", {
      unless: TAKES_ANYTHING,
      takesNull: true,
    }),
    ...[["nullptr", "nullptr"], ["a null T*", NULL]].map(([name, code]) =>
      does(`assignment of ${name}`, `$p = ${code}`, "reset", {
        needs: code === NULL ? [RAW] : [],
        unless: ASSIGNS_ANYTHING,
        takesNull: true,
      })
    ),
    does("reset(null T*)", `$p.reset(${NULL})`, "reset", { needs: [RAW], takesNull: true }),
    does("reset(nullptr)", "$p.reset(nullptr)", "reset", { takesNull: true, optional: true }),
  ]),
  ...needing(RAW, [
    ...["reset", "Reset"].map((name) =>
      does(`${name}(T*)`, `$p.${name}(new Node($n))`, "replace", { keepsDeleter: true })
    ),
    does("assignment of T*", "$p = new Node($n)", "replace", { unless: ASSIGNS_ANYTHING }),
  ]),
];

export const releases: StatementType[] = onlyFor(
  ["unique"],
  needing(RAW, [
    ...["release", "Release", "take"].map((name) =>
      does(`${name}()`, `idOf($p.${name}())`, "surrender", { givesObject: true, expected: object })
    ),
    does("Detach() of a sole owner", "idOf($p.Detach())", "surrender", {
      givesObject: true,
      expected: object,
    }),
  ]),
);

export const deleters: StatementType[] = onlyFor(["shared", "unique"], [
  { ...adoptsWithDeleter, name: "constructor with a deleter", needs: [RAW] },
  makes("Ptr", "constructor with a deleter function", "new Node($n), deleteNode", "adopt", {
    withDeleter: "function",
    needs: [RAW],
    // A function converts to bool, which an intrusive pointer takes there.
    unless: ["Ptr($o, true)"],
    optional: true,
  }),
  does("reset() with a deleter", "$p.reset(new Node($n), Deleter($n))", "replace", {
    withDeleter: "object",
    needs: [RAW],
  }),
]);

const UNIQUE_PTR = "std::unique_ptr<Node>";

/** What only a pointer to one object has. */
export const objectExtras: StatementType[] = [
  ...onlyFor(
    ["shared"],
    needing(COPY, [
      makes("Ptr", "aliasing constructor", "constant($p), $o", "alias", {
        needs: [RAW],
        notEmpty: true,
        unless: ["Ptr(constant($p), Unrelated())"],
      }),
      ...needing("aliasing constructor", [
        makes("Ptr", "aliasing move constructor", "std::move($p), $o", "alias", {
          notEmpty: true,
          moves: true,
        }),
        makes("Ptr", "alias of an empty pointer", `constant(Ptr()), ${NULL}`, "empty", {
          needs: [EMPTY],
          takesNull: true,
        }),
      ]),
      makes("Ptr", "constructor from unique_ptr", `${UNIQUE_PTR}(new Node($n))`, "adopt", {
        needs: [RAW],
        unless: TAKES_ANYTHING,
      }),
      ...needing("constructor from unique_ptr", [
        makes("Ptr", "constructor from an empty unique_ptr", `${UNIQUE_PTR}{}`, "empty", {
          needs: [EMPTY],
          takesNull: true,
        }),
        does("assignment of unique_ptr", `$p = ${UNIQUE_PTR}(new Node($n))`, "replace"),
      ]),
      makes("Ptr", "shared_from_this()", "$p->shared_from_this()", "copy", {
        needsOwner: true,
        notEmpty: true,
      }),
    ]),
  ),
  makes("Ptr", "copy of an object", "(new Node(*$o))->renumber($n)", "adopt", {
    semantics: ["shared", "unique"],
    needs: [RAW],
    optional: true,
    byName: true,
  }),
  does("standard containers by copies", "copyThroughContainers($p, $q)", "none", {
    needs: [COPY, "copy assignment", MOVE, "const operator->"],
    onlyIf: ["Ptr(constant($p))"],
    notEmpty: true,
    optional: true,
  }),
];

/** Each makes its own object, and says whether that is where its type requires. */
export const overAligned: StatementType[] = [
  "ownbench::make<Aligned>(0)",
  "Pointer<Aligned>(new Aligned(0))",
]
  .map((code) =>
    reads("over-aligned object", `areAligned(${code}, ${code}, ${code})`, () => 1, {
      semantics: ["shared", "unique", "value"],
      // A pointer that only takes what `new` gives, and never copies it, has no say in the matter.
      needs: code.includes("new") ? [RAW, COPY] : [],
      optional: true,
      byName: true,
    })
  );

/** A write by each way to the object. `members` are the class's others, any of which may be one more. */
export function writes(members: readonly string[]): StatementType[] {
  const write = (name: string, node: string, rest?: Rest): StatementType =>
    does(`write through ${name}`, `${node}->renumber($n)`, "replace", {
      writes: true,
      notEmpty: true,
      ...rest,
    });
  const through = (name: string, code: string): StatementType[] => [
    write(name, code),
    write(`const ${name}`, code.replace("$p", "constant($p)")),
  ];
  return onlyFor(["value"], [
    ...through("operator->", "$p"),
    ...through("operator*", "nodeOf(*$p)"),
    ...["get", "Get", "data"].flatMap((name) => through(`${name}()`, `nodeOf($p.${name}())`)),
    write("a conversion to T*", "implicitly<Node*>($p)"),
    ...members.map((name) =>
      write(`${name}()`, `nodeOf($p.${name}())`, { guessed: true, optional: true })
    ),
    does("release() of a value", "delete nodeOf($p.release())", "reset", {
      notEmpty: true,
      needs: [RAW],
      optional: true,
    }),
    reads(
      "dynamic type",
      "dynamic_cast<const Derived*>(constant($p).operator->()) != nullptr",
      () => undefined,
      {
        notEmpty: true,
        optional: true,
        byName: true,
      },
    ),
    reads("a copy made while a reference is held", "isApartAfterReference($p)", () => 1, {
      needs: [COPY, "write through operator->", "const operator->"],
      notEmpty: true,
      optional: true,
      byName: true,
    }),
  ]);
}

/** What a thread does with an object that it owns. The destructor must see it. */
export const marks: StatementType[] = onlyFor(["shared"], [
  does("use", "$p->mark($n)", "none", { notEmpty: true, byName: true }),
  ...[...contents, rawContents].map((row) => ({
    ...row,
    name: "use if locked",
    code: `(${row.code}) ? $p->mark($n) : 0`,
    expected: () => undefined,
    byName: true as const,
  })),
]);
