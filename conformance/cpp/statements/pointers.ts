/** The statements of a pointer to one type: how it is made, read, emptied and written through. */
import type { Contents } from "../model.ts";
import { copiesAndMoves } from "./common.ts";
import * as effects from "./effects.ts";
import {
  ASSIGNS_ANYTHING,
  COPY,
  does,
  EMPTY,
  makes,
  MOVE,
  needing,
  notEmpty,
  NULL,
  object,
  offering,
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
  effects.adopting({ deleter: "object" }),
  { unless: ["Ptr(Unrelated(), Unrelated())"] },
);

/** A class with `operator[]` and no `operator->` is for arrays, so `*` and `get()` must not stand in for `->` there. */
const notForArrays: Rest = { precondition: notEmpty, unless: ["$p.operator[](0)"] };

export const basics: StatementType[] = [
  makes("Ptr", "adopt", "ownbench::make<Node>($n)", effects.adopting({ byFactory: true })),
  makes("Ptr", "adopt", "new Node($n)", effects.adopt),
  adoptsWithDeleter,
  makes("Ptr", "adopt", "Node($n)", effects.adopting({ byFactory: true })),
  does("destructor", "drop($p)", effects.end),
  reads("operator->", "$p->id", object, { precondition: notEmpty }),
  reads("operator->", "(*$p).id", object, notForArrays),
  reads("operator->", "idOf($p.get())", object, notForArrays),
  makes("Ptr", RAW, "new Node($n)", effects.adopt, { optional: true, unless: TAKES_ANYTHING }),
  ...onlyFor(
    ["shared", "unique", "observer"],
    needing(RAW, [
      does("new object", "new Node($n)", effects.create),
      makes("Ptr", "adopt existing", "$o", effects.adoptExisting),
    ]),
  ),
  does("delete", "delete $o", effects.deleteRaw, { semantics: ["observer"] }),
  ...copiesAndMoves,
];

const accessors: StatementType[] = [
  ...["get", "Get", "data"].map((name) => reads(`${name}()`, `idOf($p.${name}())`, object)),
  reads("operator*", "idOf(std::addressof(*$p))", object, { precondition: notEmpty }),
];

/** How to tell whether a pointer that may be empty points to something, and to what. */
const contents: StatementType[] = [
  ...["get", "Get", "data"].map((name) => reads("contents", `idOf($p.${name}())`, object)),
  reads("contents", "$p ? $p->id : 0", object, { needs: ["operator bool"] }),
  ...["!$p", "$p.isNull()", "!$p.valid()", "$p.expired()"].map((empty) =>
    reads("contents", `${empty} ? 0 : $p->id`, object)
  ),
];

/** Used only if no other row can look, because `operator->` may refuse an empty pointer. */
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
  return offering({ constOf: row.name }, { ...row, name: `const ${row.name}`, code });
}

export const readers: StatementType[] = [
  ...accessors,
  ...tests,
  ...contents,
  rawContents,
  ...[reads("operator->", "$p->id", object, { precondition: notEmpty }), ...accessors].map(
    throughConst,
  ),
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
      { precondition: notEmpty, ...declared("<", "$q") },
    ),
    reads(
      "the other orderings",
      "(($p > $q) == ($q < $p)) + (($p <= $q) != ($q < $p)) + (($p >= $q) != ($p < $q))",
      () => 3,
      {
        precondition: notEmpty,
        needs: ["operator<"],
        ...declared(">", "$q"),
      },
    ),
    reads(
      "owner_before()",
      "$p.owner_before($q) + $q.owner_before($p)",
      (p, q) => Number(p.owned !== q.owned),
      { precondition: notEmpty },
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
  does("reset()", "$p.reset()", effects.empty),
  does("Reset()", "$p.Reset()", effects.empty),
  makes("Ptr", EMPTY, "", effects.empty, { unless: TAKES_ANYTHING }),
  makes("Ptr", EMPTY, NULL, effects.empty, {
    needs: [RAW, ["reset()", "Reset()", "operator bool"]],
    takesNull: true,
  }),
  ...needing(EMPTY, [
    makes("Ptr", "constructor from a null T*", NULL, effects.empty, {
      needs: [RAW],
      takesNull: true,
    }),
    makes("Ptr", "constructor from nullptr", "nullptr", effects.empty, {
      unless: TAKES_ANYTHING,
      takesNull: true,
    }),
    ...[["nullptr", "nullptr"], ["a null T*", NULL]].map(([name, code]) =>
      does(`assignment of ${name}`, `$p = ${code}`, effects.empty, {
        needs: code === NULL ? [RAW] : [],
        unless: ASSIGNS_ANYTHING,
        takesNull: true,
      })
    ),
    does("reset(null T*)", `$p.reset(${NULL})`, effects.empty, { needs: [RAW], takesNull: true }),
    does("reset(nullptr)", "$p.reset(nullptr)", effects.empty, { takesNull: true, optional: true }),
  ]),
  ...needing(RAW, [
    ...["reset", "Reset"].map((name) =>
      does(`${name}(T*)`, `$p.${name}(new Node($n))`, effects.adopting({ deleter: "kept" }))
    ),
    does("assignment of T*", "$p = new Node($n)", effects.adopt, { unless: ASSIGNS_ANYTHING }),
  ]),
];

export const releases: StatementType[] = onlyFor(
  ["unique"],
  needing(RAW, [
    ...["release", "Release", "take"].map((name) =>
      does(`${name}()`, `idOf($p.${name}())`, effects.surrender, { expected: object })
    ),
    does("Detach() of a sole owner", "idOf($p.Detach())", effects.surrender, {
      expected: object,
    }),
  ]),
);

export const deleters: StatementType[] = onlyFor(["shared", "unique"], [
  offering({ needs: [RAW] }, { ...adoptsWithDeleter, name: "constructor with a deleter" }),
  makes(
    "Ptr",
    "constructor with a deleter function",
    "new Node($n), deleteNode",
    effects.adopting({ deleter: "function" }),
    {
      needs: [RAW],
      // A function converts to bool, which an intrusive pointer takes there.
      unless: ["Ptr($o, true)"],
      optional: true,
    },
  ),
  does(
    "reset() with a deleter",
    "$p.reset(new Node($n), Deleter($n))",
    effects.adopting({ deleter: "object" }),
    {
      needs: [RAW],
    },
  ),
]);

const UNIQUE_PTR = "std::unique_ptr<Node>";

/** What only a pointer to one object has. */
export const objectExtras: StatementType[] = [
  ...onlyFor(
    ["shared"],
    needing(COPY, [
      makes("Ptr", "aliasing constructor", "constant($p), $o", effects.alias, {
        needs: [RAW],
        precondition: notEmpty,
        unless: ["Ptr(constant($p), Unrelated())"],
      }),
      ...needing("aliasing constructor", [
        makes(
          "Ptr",
          "aliasing move constructor",
          "std::move($p), $o",
          effects.moving(effects.alias),
          { precondition: notEmpty },
        ),
        makes("Ptr", "alias of an empty pointer", `constant(Ptr()), ${NULL}`, effects.empty, {
          needs: [EMPTY],
          takesNull: true,
        }),
      ]),
      makes("Ptr", "constructor from unique_ptr", `${UNIQUE_PTR}(new Node($n))`, effects.adopt, {
        needs: [RAW],
        unless: TAKES_ANYTHING,
      }),
      ...needing("constructor from unique_ptr", [
        makes("Ptr", "constructor from an empty unique_ptr", `${UNIQUE_PTR}{}`, effects.empty, {
          needs: [EMPTY],
          takesNull: true,
        }),
        does("assignment of unique_ptr", `$p = ${UNIQUE_PTR}(new Node($n))`, effects.adopt),
      ]),
      makes("Ptr", "shared_from_this()", "$p->shared_from_this()", effects.copy, {
        precondition: (step) => notEmpty(step) && effects.notAnAlias(step),
      }),
    ]),
  ),
  makes("Ptr", "copy of an object", "(new Node(*$o))->renumber($n)", effects.adopt, {
    semantics: ["shared", "unique"],
    needs: [RAW],
    optional: true,
    byName: true,
  }),
  does("standard containers by copies", "copyThroughContainers($p, $q)", effects.none, {
    needs: [COPY, "copy assignment", MOVE, "const operator->"],
    onlyIf: ["Ptr(constant($p))"],
    precondition: notEmpty,
    optional: true,
  }),
];

/** Each row makes three over-aligned objects, and says whether they are aligned. */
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

/** A write through each accessor of a value. `members` are the class's other functions that may be accessors. */
export function writes(members: readonly string[]): StatementType[] {
  const write = (name: string, node: string, rest?: Rest): StatementType =>
    does(`write through ${name}`, `${node}->renumber($n)`, effects.write, {
      precondition: notEmpty,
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
    does("release() of a value", "delete nodeOf($p.release())", effects.empty, {
      precondition: notEmpty,
      needs: [RAW],
      optional: true,
    }),
  ]);
}

/** What only a value of one object has. */
export const valueExtras: StatementType[] = onlyFor(["value"], [
  reads(
    "dynamic type",
    "dynamic_cast<const Derived*>(constant($p).operator->()) != nullptr",
    () => undefined,
    {
      precondition: notEmpty,
      optional: true,
      byName: true,
    },
  ),
  reads("a copy made while a reference is held", "isApartAfterReference($p)", () => 1, {
    needs: [COPY, "write through operator->", "const operator->"],
    precondition: notEmpty,
    optional: true,
    byName: true,
  }),
]);

/** A thread writes to the object that it owns, so that a destructor which is not ordered after the write is a race. */
export const marks: StatementType[] = onlyFor(["shared"], [
  does("use", "$p->mark($n)", effects.none, { precondition: notEmpty, byName: true }),
  ...[...contents, rawContents].map(({ code, offer }) =>
    reads("use if locked", `(${code}) ? $p->mark($n) : 0`, () => undefined, {
      ...offer,
      byName: true,
    })
  ),
]);
