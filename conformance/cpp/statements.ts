/**
 * Every C++ statement that a check can run on a pointer. The driver is generated from this table,
 * and so are the programs that show a failure, so both run the same code.
 *
 * In `code`, `$p` and `$q` are a `Ptr`, `$d` is a `DerivedPtr`, `$w` and `$v` are a `Weak`, `$o` is
 * a `Node*` that exists, and `$n` is the number of a new `Node`.
 */

export type VariableType = "Ptr" | "DerivedPtr" | "Weak";

/** What a statement does to ownership. model.ts gives each its meaning. */
export type Effect =
  | "adopt"
  | "create"
  | "adopt existing"
  | "attach"
  | "empty"
  | "copy"
  | "move"
  | "alias"
  | "lock"
  | "static cast"
  | "dynamic cast"
  | "assign"
  | "move assign"
  | "reset"
  | "replace"
  | "swap"
  | "surrender"
  | "detach"
  | "release"
  | "none";

/** What a correct variable holds. An object's number is 0 for none. */
export interface Contents {
  /** The object that it points to, and the one that it shares ownership of. */
  object: number;
  owned: number;
  /** How many own that, if that is certain. */
  owners: number | undefined;
}

export interface StatementType {
  /** Several rows may have one name. The first that the pointer offers is used. */
  name: string;
  /** An expression, or with `makes` the arguments of the new variable's constructor. */
  code: string;
  makes?: VariableType;
  effect: Effect;
  /** For an expression with a value: the right one, or `undefined` if several are right. */
  expected?(first: Contents, second: Contents): number | undefined;
  /** Its value is the number of an object. */
  givesObject?: true;
  /** The class of the object that it makes, whose number is its last operand. */
  creates?: "Node" | "Derived";
  /** The adapter's `make` allocates that object. */
  byFactory?: true;
  /** That object is to be freed by a deleter. */
  withDeleter?: true;
  /** Its operand must be an owner of what it points to, and not an alias. */
  needsOwner?: true;
  /** It may throw if its operand has expired. */
  refusesExpired?: true;
  /** It dereferences its operands, or for another reason must not be given an empty one. */
  notEmpty?: true;
  /** Its two operands must be different variables. */
  distinct?: true;
  /** Earlier statements that must be offered too, and those that must not be. */
  needs?: string[];
  without?: string[];
  /** One of these expressions must be valid too, and none of those. */
  onlyIf?: string[];
  unless?: string[];
  /** It may fail to compile for a correct pointer, so that is no finding: it is just not offered. */
  optional?: true;
}

const RAW = "constructor from T*";
const COPY = "copy constructor";
const MOVE = "move constructor";
const EMPTY = "empty pointer";
const WEAK = "weak pointer";
const DERIVED = "pointer to Derived";

/** A constructor or an assignment that takes anything says nothing by taking what we offer it. */
const TAKES_ANYTHING = ["Ptr(Unrelated())", "Ptr(Unrelated(), Unrelated())"];
const ASSIGNS_ANYTHING = ["$p = Unrelated()"];

const object = (p: Contents): number => p.object;
const isAlias = (p: Contents): boolean => p.object !== p.owned;

type Rest = Partial<StatementType>;

function makes(
  type: VariableType,
  name: string,
  code: string,
  effect: Effect,
  rest?: Rest,
): StatementType {
  return does(name, code, effect, { makes: type, ...rest });
}

function does(name: string, code: string, effect: Effect, rest?: Rest): StatementType {
  const creates = ["adopt", "create", "replace"].includes(effect) ? "Node" : undefined;
  return { name, code, effect, creates, ...rest };
}

function reads(
  name: string,
  code: string,
  expected: StatementType["expected"],
  rest?: Rest,
): StatementType {
  return {
    name,
    code,
    effect: "none",
    expected,
    givesObject: expected === object || undefined,
    ...rest,
  };
}

/** Only an operator that the pointer declares. A built-in one may apply through a conversion. */
function declared(operator: string, other: string): Rest {
  return { onlyIf: [`$p.operator${operator}(${other})`, `operator${operator}($p, ${other})`] };
}

const basics: StatementType[] = [
  makes("Ptr", "adopt", "ownbench::make<Node>($n)", "adopt", { byFactory: true }),
  makes("Ptr", "adopt", "new Node($n)", "adopt"),
  does("destructor", "drop($p)", "release"),
  reads("operator->", "$p->id", object, { notEmpty: true }),
  makes("Ptr", RAW, "new Node($n)", "adopt", { optional: true, unless: TAKES_ANYTHING }),
  does("new object", "new Node($n)", "create", { needs: [RAW] }),
  makes("Ptr", "adopt existing", "$o", "adopt existing", { needs: [RAW] }),
  makes("Ptr", COPY, "constant($p)", "copy"),
  // Old code leaves out the const. If that can take a temporary too, it is an auto_ptr, which moves.
  makes("Ptr", COPY, "$p", "copy", { unless: ["Ptr(std::move($p))"] }),
  makes("Ptr", MOVE, "std::move($p)", "move"),
  does("copy assignment", "$p = constant($q)", "assign"),
  does("copy assignment", "$p = $q", "assign", { needs: [COPY] }),
  does("move assignment", "$p = std::move($q)", "move assign"),
  does("swap()", "$p.swap($q)", "swap"),
  does("swap(a, b)", "swapBoth($p, $q)", "swap", { needs: [MOVE, "move assignment"] }),
];

const observers: StatementType[] = [
  reads("get()", "idOf($p.get())", object),
  reads("operator*", "idOf(std::addressof(*$p))", object, { notEmpty: true }),
  reads("operator bool", "static_cast<bool>($p)", (p) => Number(p.object !== 0)),
  reads("operator!", "!$p", (p) => Number(p.object === 0)),
  // Some correct pointers count the owners of an empty pointer too.
  reads("use_count()", "$p.use_count()", (p) => p.owned ? p.owners : undefined),
  reads(
    "unique()",
    "static_cast<bool>($p.unique())",
    (p) => p.owned && p.owners ? Number(p.owners === 1) : undefined,
  ),
  reads("operator==", "$p == $q", (p, q) => Number(p.object === q.object), declared("==", "$q")),
  reads("operator!=", "$p != $q", (p, q) => Number(p.object !== q.object), declared("!=", "$q")),
  reads(
    "operator== with nullptr",
    "$p == nullptr",
    (p) => Number(p.object === 0),
    declared("==", "nullptr"),
  ),
  reads(
    "operator!= with nullptr",
    "$p != nullptr",
    (p) => Number(p.object !== 0),
    declared("!=", "nullptr"),
  ),
  // The standard orders by address and Boost by owner, so only plain owners have one right answer.
  reads(
    "operator<",
    "($p < $q) + ($q < $p)",
    (p, q) => isAlias(p) || isAlias(q) ? undefined : Number(p.object !== q.object),
    { notEmpty: true, ...declared("<", "$q") },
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
  reads("implicit conversion to T*", "idOf(implicitly<Node*>($p))", object),
];

const empties: StatementType[] = [
  does("reset()", "$p.reset()", "reset"),
  makes("Ptr", EMPTY, "", "empty", { unless: TAKES_ANYTHING }),
  ...["reset()", "operator bool"].map((sign) =>
    makes("Ptr", EMPTY, "static_cast<Node*>(nullptr)", "empty", { needs: [RAW, sign] })
  ),
  makes("Ptr", "constructor from a null T*", "static_cast<Node*>(nullptr)", "empty", {
    needs: [RAW, EMPTY],
  }),
  makes("Ptr", "constructor from nullptr", "nullptr", "empty", {
    needs: [EMPTY],
    unless: TAKES_ANYTHING,
  }),
  does("assignment of nullptr", "$p = nullptr", "reset", {
    needs: [EMPTY],
    unless: ASSIGNS_ANYTHING,
  }),
  does("reset(T*)", "$p.reset(new Node($n))", "replace", { needs: [RAW] }),
  does("reset(null T*)", "$p.reset(static_cast<Node*>(nullptr))", "reset", { needs: [RAW, EMPTY] }),
  does("assignment of T*", "$p = new Node($n)", "replace", {
    needs: [RAW],
    unless: ASSIGNS_ANYTHING,
  }),
];

const extras: StatementType[] = [
  does("release()", "idOf($p.release())", "surrender", {
    givesObject: true,
    expected: object,
    needs: [RAW],
    without: [COPY],
  }),
  does("detach()", "idOf($p.detach())", "detach", {
    givesObject: true,
    expected: object,
    needs: [RAW, COPY],
    onlyIf: ["Ptr($o, false)"],
    unless: ["Ptr($o, Deleter())"],
  }),
  makes("Ptr", "constructor that adds no count", "$o, false", "attach", { needs: ["detach()"] }),
  makes("Ptr", "constructor with a deleter", "new Node($n), Deleter()", "adopt", {
    withDeleter: true,
    needs: [RAW],
  }),
  does("reset() with a deleter", "$p.reset(new Node($n), Deleter())", "replace", {
    withDeleter: true,
    needs: [RAW],
  }),
  makes("Ptr", "aliasing constructor", "constant($p), $o", "alias", {
    needs: [RAW, COPY],
    notEmpty: true,
    unless: ["Ptr(constant($p), Unrelated())"],
  }),
  makes("Ptr", "constructor from unique_ptr", "std::unique_ptr<Node>(new Node($n))", "adopt", {
    needs: [RAW, COPY],
  }),
  makes("Ptr", "shared_from_this()", "$p->shared_from_this()", "copy", {
    needsOwner: true,
    needs: [COPY],
    notEmpty: true,
  }),
  makes("Ptr", "copy of an object", "renumber(new Node(*$o), $n)", "adopt", {
    needs: [RAW],
    optional: true,
  }),
  does("std::vector by moves", "moveThroughVector($p, $q)", "none", {
    distinct: true,
    needs: [MOVE, "move assignment"],
    notEmpty: true,
    optional: true,
  }),
  does("standard containers by copies", "copyThroughContainers($p, $q)", "none", {
    needs: [COPY, "copy assignment", MOVE],
    notEmpty: true,
    optional: true,
  }),
];

const weakPointers: StatementType[] = [
  makes("Weak", WEAK, "constant($p)", "copy", { needs: [COPY] }),
  makes("Weak", WEAK, "$p", "copy", { needs: [COPY] }),
  does("weak destructor", "drop($w)", "release", { needs: [WEAK] }),
  ...[
    makes("Ptr", "lock()", "$w.lock()", "lock"),
    // It may throw for an expired pointer, as the standard's does, or be empty, as Qt's is.
    makes("Ptr", "constructor from a weak pointer", "constant($w)", "lock", {
      refusesExpired: true,
      optional: true,
      unless: TAKES_ANYTHING,
    }),
    reads(
      "expired()",
      "$w.expired()",
      (w) => w.owners === undefined ? undefined : Number(w.owners === 0),
    ),
    reads("weak use_count()", "$w.use_count()", (w) => w.owned ? w.owners : undefined),
    makes("Weak", "empty weak pointer", "", "empty"),
    makes("Weak", "weak copy constructor", "constant($w)", "copy"),
    makes("Weak", "weak move constructor", "std::move($w)", "move"),
    does("weak copy assignment", "$w = constant($v)", "assign"),
    does("weak move assignment", "$w = std::move($v)", "move assign"),
    does("weak assignment from an owner", "$w = constant($p)", "assign"),
    does("weak reset()", "$w.reset()", "reset"),
    does("weak swap()", "$w.swap($v)", "swap"),
  ].map((row) => ({ ...row, needs: [WEAK] })),
  // How to tell whether a pointer that may be empty points to something, and to what.
  reads("contents", "idOf($p.get())", object, { needs: ["get()"] }),
  reads("contents", "$p ? $p->id : 0", object, { needs: ["operator bool"] }),
  reads("contents", "!$p ? 0 : $p->id", object, { needs: ["operator!"] }),
  reads("contents", "idOf($p.operator->())", object, { needs: [WEAK] }),
];

const converts = (argument: string): Rest => ({
  needs: [DERIVED],
  onlyIf: [`implicitly<Ptr>(${argument})`],
});

const conversions: StatementType[] = [
  makes("Ptr", "constructor from Derived*", "new Derived($n)", "adopt", {
    creates: "Derived",
    needs: [RAW],
    optional: true,
  }),
  makes("DerivedPtr", DERIVED, "ownbench::make<Derived>($n)", "adopt", {
    creates: "Derived",
    optional: true,
  }),
  makes("DerivedPtr", DERIVED, "new Derived($n)", "adopt", {
    creates: "Derived",
    needs: [RAW],
    optional: true,
  }),
  does("destructor for Derived", "drop($d)", "release", { needs: [DERIVED], optional: true }),
  reads("operator-> for Derived", "$d->id", object, {
    needs: [DERIVED],
    notEmpty: true,
    optional: true,
  }),
  makes("DerivedPtr", "empty pointer to Derived", "", "empty", {
    needs: [DERIVED, EMPTY],
    optional: true,
  }),
  makes("Ptr", "converting copy constructor", "constant($d)", "copy", {
    ...converts("constant($d)"),
    needs: [DERIVED, COPY],
  }),
  makes("Ptr", "converting move constructor", "std::move($d)", "move", converts("std::move($d)")),
  does("converting copy assignment", "$p = constant($d)", "assign", {
    needs: ["converting copy constructor"],
  }),
  does("converting move assignment", "$p = std::move($d)", "move assign", {
    needs: ["converting move constructor"],
  }),
  makes("Weak", "weak pointer from Derived", "constant($d)", "copy", {
    needs: [WEAK, "converting copy constructor"],
  }),
  makes("DerivedPtr", "static_pointer_cast", "static_pointer_cast<Derived>($p)", "static cast", {
    needs: [DERIVED, COPY],
  }),
  makes("DerivedPtr", "dynamic_pointer_cast", "dynamic_pointer_cast<Derived>($p)", "dynamic cast", {
    needs: [DERIVED, COPY, EMPTY],
    optional: true,
  }),
];

export const STATEMENTS: readonly StatementType[] = [
  ...basics,
  ...observers,
  ...empties,
  ...extras,
  ...weakPointers,
  ...conversions,
];

/** What `code` may call, by the word that shows that a program needs it. */
export const HELPERS: Readonly<Record<string, string>> = {
  constant: "template <class T> const T& constant(T& value) { return value; }",
  implicitly: "template <class T> T implicitly(T value) { return value; }",
  idOf: "inline int idOf(const Node* node) { return node ? node->id : 0; }",
  renumber: "inline Node* renumber(Node* node, int id) { return nodes[node->id = id] = node; }",
  static_pointer_cast:
    "template <class> void static_pointer_cast();  // lets ADL find the real one",
  dynamic_pointer_cast:
    "template <class> void dynamic_pointer_cast();  // lets ADL find the real one",
  swapBoth: "template <class P> void swapBoth(P& a, P& b) { using std::swap; swap(a, b); }",
  moveThroughVector: `template <class P> void moveThroughVector(P& a, P& b) {
  std::vector<P> all;
  all.push_back(std::move(a));
  all.push_back(std::move(b));
  P last(std::move(all.back()));
  all.pop_back();
  all.insert(all.begin(), std::move(last));
  all.reserve(100);
  a = std::move(all[1]);
  b = std::move(all[0]);
}`,
  copyThroughContainers: `template <class P> void copyThroughContainers(const P& a, const P& b) {
  std::vector<P> all;
  for (int i = 0; i < 40; i++) all.insert(all.begin() + i / 2, i % 3 ? a : b);
  std::sort(all.begin(), all.end(), [](P x, P y) { return x->id < y->id; });
  all.erase(all.begin() + 5, all.begin() + 25);
  std::list<P> list(all.begin(), all.end());
}`,
};

const PLACEHOLDERS = {
  p: "Ptr",
  q: "Ptr",
  d: "DerivedPtr",
  w: "Weak",
  v: "Weak",
  o: "object",
  n: "number",
} as const;

export type OperandType = typeof PLACEHOLDERS[keyof typeof PLACEHOLDERS];

/** The placeholders of a row, in the order in which a statement gives its operands. */
export function operandsOf({ code }: StatementType): { letter: string; type: OperandType }[] {
  const letters = new Set(
    [...code.matchAll(/\$(\w)/g)].map((match) => match[1] as keyof typeof PLACEHOLDERS),
  );
  return [...letters].map((letter) => ({ letter, type: PLACEHOLDERS[letter] }));
}

/** One use of a row. Variables and objects go by number, from 1. */
export interface Statement {
  name: string;
  operands: number[];
  /** The variable that it makes, and the object whose member that is, if any. */
  out?: number;
  inside?: number;
  /** Which of its allocations throws, from 1. */
  failAt?: number;
  /** The object whose destructor runs it. */
  during?: number;
  /** For a statement that makes or ends that many variables at once, numbered upward. */
  times?: number;
}
