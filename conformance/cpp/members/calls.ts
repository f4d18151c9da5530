/** Turns the declarations of a class into calls: of its constructors, its factories, its members and the user's fixtures. */
import { withErrors } from "../build/compiler.ts";
import type { Workplace } from "../build/workplace.ts";
import type { Form, Named } from "../forms/form.ts";
import { MOST_MEMBERS, PastLimit } from "../limits.ts";
import { type Class, type Declarations, fullName, type Method } from "../read/declarations.ts";
import {
  Draft,
  ELEMENT,
  element,
  ours,
  type Surroundings,
  text,
  type Way,
  waysFor,
} from "./arguments.ts";
import { BLOCK, type Call, type Calls, EXCLUDED, type Reader } from "./call.ts";
import { MEMBER, plain, POOL_VERBS } from "./names.ts";
import { type Group, resolve, type Signature, type Type } from "./signatures.ts";
import { isModelled } from "../forms/members.ts";
import { stubFor } from "./stubs.ts";

/** How deep the classes that a parameter needs may in turn need others. */
const MOST_DEPTH = 3;

const IS_TEXT = /str|slice|view|path|text|name/i;

const READERS: [Reader, name: RegExp, code: string][] = [
  ["its size", /^(get)?(size|length|count|len)$/, "$p.NAME()"],
  ["its size", /^begin$/, "testing::countOf($p)"],
  ["it is empty", /^(is)?empty$/, "$p.NAME()"],
  ["it is full", /^(is)?full$/, "$p.NAME()"],
  ["it is set", /^(hasvalue|(is)?(valid|open))$/, "$p.NAME()"],
  ["it is set", /^operatorbool$/, "static_cast<bool>($p)"],
  ["it is set", /^get$/, "$p.NAME() != nullptr"],
  ["its element", /^begin$/, "(*testing::nth($p, $n)).get()"],
  ["its element", /^operator\[\]$/, "$p[$n].get()"],
];

const isConstructor = ({ result, name }: Method): boolean =>
  result === undefined && name[0] !== "~";
const isStatic = ({ marks }: Method): boolean => marks.includes("static");

/** How a verdict names one overload. */
export function overloadName({ name, parameters, marks }: Method): string {
  const types = parameters.map(({ type, isPack }) => type + (isPack ? "..." : "")).join(", ");
  return `${name}(${types})${
    marks.filter((mark) => mark === "const" || mark === "&&").map((mark) => ` ${mark}`).join("")
  }`;
}

/** The functions that make a `owner`: its constructors, and what returns or fills in one. */
function makersOf(all: Declarations, owner: Class): Method[] {
  const word = new RegExp(`\\b${owner.name}\\b`);
  const isOutside = (each: Method): boolean =>
    all.outline.isOwn(each.piece.start) && MEMBER.makes.test(plain(each.name)) &&
    word.test(each.result ?? "");
  return all.functionsIn(owner.scope, word).filter(isOutside);
}

/** The user's own classes that the parameters of `methods` name, and those that their constructors name. */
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
      each.isDefinition && !each.template && all.outline.isOwn(each.piece.start) &&
      !found.has(each) && found.add(each)
    );
    for (
      const base of next.filter((each) =>
        !all.interfaceOf([each]).some((member) => member.is === "function" && isConstructor(member))
      )
    ) {
      next.push(
        ...all.own().filter((each) => each.is === "class").filter((each) =>
          !each.template && !found.has(each) && all.withBases([each]).has(base) && found.add(each)
        ),
      );
    }
    methods = next.flatMap((each) => all.interfaceOf([each])).filter((each) =>
      each.is === "function"
    ).filter(isConstructor);
  }
  return [...found].slice(known.length);
}

class CallWriter {
  readonly calls: Calls;
  /** For each other class, whether there are calls to make one. It is false while they are being written. */
  readonly #makeable = new Map<string, string | undefined>();
  readonly #names: string[];
  /** For each family of verbs that hands blocks out, the family that takes them back. */
  readonly #families = new Map<string, string | undefined>();

  constructor(
    readonly all: Declarations,
    readonly form: Form,
    readonly own: readonly Signature[],
    /** The constructors and factories of other classes, and the fixtures. */
    readonly others: readonly Signature[],
    readonly isExcluded: (method: Method) => boolean,
  ) {
    const usable = own.filter(({ method }) => !isExcluded(method));
    this.#names = [
      ...new Set(usable.filter(({ method }) => !isStatic(method)).map(({ method }) => method.name)),
    ];
    const readers = READERS.flatMap(([reader, pattern, code]) =>
      this.#names.filter((name) => pattern.test(plain(name))).map((
        name,
      ): [Reader, string] => [reader, code.replace("NAME", name)])
    );
    const hasElements = form.type.includes(ELEMENT) || usable.some(({ result }) => result?.isValue);
    this.calls = {
      all: [],
      types: { [BLOCK]: "testing::Block" },
      definitions: {},
      overloads: {},
      readers: [...readers, [
        "it equals",
        "static_cast<bool>(testing::asConst($p) == testing::asConst($q))",
      ]],
      hasElements,
      isSequence: this.#has(/^push(back|front)$/) && form.type.includes(ELEMENT),
    };
    const familiesOf = (
      side: 0 | 1,
      fits: (signature: Signature) => boolean | undefined,
    ): string[] =>
      Object.entries(POOL_VERBS).filter(([, verbs]) =>
        usable.some((each) =>
          !isStatic(each.method) && verbs[side].test(plain(each.method.name)) && fits(each)
        )
      ).map(([family]) => family);
    const out = familiesOf(0, ({ result }) => result?.isPointer);
    const back = familiesOf(1, ({ parameters }) => parameters[0]?.resolved?.isPointer);
    for (const family of out) {
      const partner = back.includes(family)
        ? family
        : out.length === 1 && back.length === 1
        ? back[0]
        : undefined;
      if (partner || family !== "loan") this.#families.set(family, partner);
    }
  }

  #has(name: RegExp): boolean {
    return this.#names.some((each) => name.test(plain(each)));
  }

  #alias(name: string): string {
    const { types } = this.calls;
    if (
      /^[a-z_ ]+$/.test(name) && /\b(int|char|long|short|float|double|bool|void)\b/.test(name) &&
      !name.includes(" ")
    ) return name;
    const alias = Object.keys(types).find((each) => types[each] === name) ??
      `Type${Object.keys(types).length}`;
    types[alias] = name;
    return alias;
  }

  #surroundings({ method }: Signature, isMaker: boolean, depth: number): Surroundings {
    const { all, calls } = this;
    const verb = isMaker ? "" : plain(method.name);
    const hasReceiver = !isMaker && !isStatic(method);
    return {
      verb,
      hasReceiver,
      isOverloaded: !!method.template || isMaker ||
        this.own.filter((each) => each.method.name === method.name).length > 1,
      has: (name) => depth === 0 && this.#has(name),
      hasElements: depth === 0 && calls.hasElements,
      hasSize: depth === 0 && calls.readers.some(([name]) => name === "its size"),
      isPool: depth === 0 && this.#families.size > 0,
      namesFiles: /file|stream|db|database|lock|map/i.test(method.scope.replace(/.*::/, "")),
      takesBack: hasReceiver && this.#familyOf(verb, 1) !== undefined,
      alias: (name) => this.#alias(name),
      isOwn: ({ name }) => all.classesOf(name).some(({ piece }) => all.outline.isOwn(piece.start)),
      valuesOf: ({ name }) =>
        all.lookUp(name).flatMap((each) => each.is === "enum" ? each.values : [])
          .filter((each) => !/(count|max|last|num\w*|end)$/i.test(each)).slice(0, 6),
      makeable: (type) => this.#make(type, depth + 1),
    };
  }

  /** The family in which `verb` hands a block out (side 0) or takes one back (side 1). */
  #familyOf(verb: string, side: 0 | 1): string | undefined {
    return [...this.#families].find(([out, back]) =>
      POOL_VERBS[(side ? back : out) as "loan"]?.[side].test(verb)
    )?.[0];
  }

  #add(call: Omit<Call, "name" | "overloads">, overload?: string): void {
    const same = this.calls.all.find(({ code, makes, arguments: all }) =>
      code === call.code && makes === call.makes &&
      JSON.stringify(all) === JSON.stringify(call.arguments)
    );
    const added = same ??
      { ...call, name: `${call.verb} (call ${this.calls.all.length + 1})`, overloads: [] };
    if (!same) this.calls.all.push(added);
    if (overload) added.overloads.push(overload);
  }

  #addMaker(makes: string, verb: string, way: Way, more?: Partial<Call>): void {
    const draft = new Draft();
    this.#add({
      verb,
      makes,
      code: way(draft),
      arguments: draft.arguments,
      ...draft.marks,
      ...more,
    });
  }

  /** Writes the calls that make another class, and gives its short name if there is one. */
  #make(type: Type, depth: number): string | undefined {
    const { name } = type;
    if (this.#makeable.has(name) || depth > MOST_DEPTH) return this.#makeable.get(name);
    this.#makeable.set(name, undefined);
    const [declared] = this.all.classesOf(name);
    if (declared?.isPublic === false || /lambda|unnamed/.test(name)) return undefined;
    const stub = declared && !declared.template ? stubFor(this.all, declared) : undefined;
    const stream = name.match(/^std::basic_(i|o|io)stream<char(, std::char_traits<char> ?)?>$/)
      ?.[1];
    const alias = this.#alias(stub?.type ?? (stream ? "std::stringstream" : name));
    if (stub) this.calls.definitions[alias] = stub.definition;
    const callable = (kind: string): Way => ours({ name: `testing::${kind}` })!;
    const ways: (Way | false | undefined)[] = ours(type)
      ? [ours(type)]
      : stream
      ? [text("", { verb: "", namesFiles: false })]
      : /function</.test(name)
      ? [callable(/function<void ?\(/.test(name) ? "Action" : "Callable")]
      : [
        type.fromText && !type.fromElement && IS_TEXT.test(name) &&
        text("", { verb: "", namesFiles: /path/i.test(name) }),
        type.fromSource && name.includes("Source")
          ? callable("Source")
          : type.fromElement && element,
        type.fromElements && !type.fromElement &&
        ((draft: Draft) => `${element(draft)}, ${element(draft)}`),
        (type.fromNothing || stub?.hasDefaultConstructor) && (() => ""),
      ];
    for (const way of ways) if (way) this.#addMaker(alias, name, way);
    for (const each of this.others) {
      const isOwnMaker = isConstructor(each.method)
        ? each.method.scope === name
        : this.#madeBy(each)?.name === name;
      const needsSubject = each.parameters.some(({ resolved }) =>
        resolved?.isSubject || resolved?.name === name
      );
      if (isOwnMaker && !needsSubject && !(stub && !isConstructor(each.method))) {
        this.#write(each, alias, depth);
      }
    }
    // A class that cannot be made by itself may have a derived one that can.
    const derived = this.others.filter(({ method }) =>
      isConstructor(method) && method.scope !== name
    ).map(({ method }) => method.scope)
      .filter((scope) =>
        declared && this.all.withBases(this.all.classesOf(scope)).get(declared)?.isPublic
      );
    const made = this.calls.all.some(({ makes }) => makes === alias)
      ? alias
      : derived.values().map((name) =>
        this.#make(
          { ...type, name, fromNothing: false, fromText: false, fromElement: false },
          depth,
        )
      ).find(Boolean);
    this.#makeable.set(name, made);
    return made;
  }

  /** The class that a static or free function makes: its result, or what it stores through its last parameter. */
  #madeBy({ method, result, parameters }: Signature): Type | undefined {
    const out = parameters.at(-1)?.resolved;
    const isNamed = MEMBER.makes.test(plain(method.name)) || method.scope === "ownbench";
    if (out?.isOutPointer && out.isClass && isNamed) return out;
    const isKept = result?.isReference || result?.isRvalue ||
      result?.isPointer && (!isNamed || result.isConst);
    return result?.isClass && !isKept ? result : undefined;
  }

  /** Writes the calls of one signature. `makes` is the type that it makes, if it is a constructor or a factory. */
  #write(signature: Signature, makes: string | undefined, depth: number): string | undefined {
    const { method, explicit, parameters } = signature;
    const made = makes && !isConstructor(method) ? this.#madeBy(signature) : undefined;
    const isFixture = method.scope === "ownbench";
    const around = this.#surroundings(signature, !!makes, depth);
    const ways = waysFor(signature, around).map((each, index) => {
      const { name = "", resolved } = parameters[index]!;
      // A string of a class of its own may be a path too.
      const named = resolved?.fromText && !resolved.isIterator && IS_TEXT.test(resolved.name) &&
        !resolved.isPointer && !resolved.isSubject &&
        !resolved.fromElement && !resolved.isInteger;
      return named && each.length > 0
        ? [this.#textIn(resolved, plain(name), around), ...each.slice(1)]
        : each;
    });
    if (made?.isOutPointer) ways[ways.length - 1] = [() => `testing::slot<${makes}>()`];
    if (isFixture && !makes) ways.shift();
    const required =
      parameters.filter((each) => each.default === undefined && !each.isPack).length -
      Number(isFixture && !makes);
    const usable = ways.findIndex(({ length }) => length === 0) >>> 0;
    if (usable < required) return `no argument can be made for its ${parameters[usable]!.type}`;
    const lists = [ways.slice(0, usable), ways.slice(0, required)];
    for (const list of lists) {
      for (let way = 0; way < Math.max(1, ...list.map(({ length }) => length)); way++) {
        const draft = new Draft();
        if (around.hasReceiver) {
          draft.add({ role: "object", isMoved: method.marks.includes("&&") || undefined });
        }
        const given = list.map((each) => (each[way] ?? each[0]!)(draft));
        const spelt = explicit.length > 0 ? `<${explicit.join(", ")}>` : "";
        if (isConstructor(method) && spelt) continue;
        const call = makes
          ? this.#maker(signature, makes, made, `${spelt}(${given.join(", ")})`)
          : this.#member(signature, around, draft, spelt, given);
        const overload = depth === 0 && !isFixture && this.own.includes(signature)
          ? overloadName(method)
          : undefined;
        this.#add({
          verb: method.name,
          place: this.all.placeOf(method),
          arguments: draft.arguments,
          ...draft.marks,
          ...call,
        }, overload);
      }
    }
    return undefined;
  }

  /** A variable of a class that is made from text, with a text that suits the parameter's name. */
  #textIn(type: Type, name: string, around: Surroundings): Way {
    const way = text(name, around);
    const sample = new Draft();
    way(sample);
    const alias = `Text${this.#alias(type.name)}_${sample.arguments[0]!.choices![0]!.length}`;
    this.calls.types[alias] = type.name;
    this.#addMaker(alias, type.name, way);
    return (draft) => {
      const variable = draft.add({ role: "variable", type: alias });
      return type.isReference
        ? type.isConst ? `testing::asConst(${variable})` : variable
        : `std::move(${variable})`;
    };
  }

  #maker(
    { method }: Signature,
    makes: string,
    made: Type | undefined,
    given: string,
  ): Pick<Call, "code"> & Partial<Call> {
    if (!made) return { makes, code: given.slice(1, -1) };
    const scope = isStatic(method) && !this.all.isNamespace(method.scope)
      ? `${makes}::${given.startsWith("<") ? "template " : ""}`
      : `::${method.scope && `${method.scope}::`}`;
    const code = scope + method.name + given;
    if (made.isOutPointer) {
      return {
        makes,
        holder: `std::unique_ptr<${makes}>`,
        code: `((void)${code}, testing::filled<${makes}>())`,
        handsOut: undefined,
      };
    }
    return {
      makes,
      code,
      holder: made.isSmartPointer
        ? `std::shared_ptr<${makes}>`
        : made.isPointer
        ? `std::unique_ptr<${makes}>`
        : undefined,
    };
  }

  #member(
    { method, result, parameters }: Signature,
    { verb, hasReceiver, takesBack }: Surroundings,
    draft: Draft,
    spelt: string,
    given: string[],
  ): Pick<Call, "code"> & Partial<Call> {
    const { name, marks, scope } = method;
    if (scope === "ownbench") {
      return {
        code: `::ownbench::${name}(${["$a0", ...given].join(", ")})`,
        hasReceiver: true,
        isConst: parameters[0]!.resolved!.isConst || undefined,
      };
    }
    const isConst = marks.includes("const") || undefined;
    const self = marks.includes("&&")
      ? "std::move($a0)"
      : isConst
      ? "testing::asConst($a0)"
      : "$a0";
    const sign = name.match(/^operator([^\w ]+)$/)?.[1];
    const call = name.startsWith("operator ") && !/^operator (new|delete)/.test(name)
      ? `static_cast<${
        result?.isPointer
          ? `${result.isConst ? "const " : ""}${this.#alias(result.name)}*`
          : this.#alias(result?.name ?? "bool")
      }>(${self})`
      : !hasReceiver
      ? `Ptr::${spelt && "template "}${name}${spelt}(${given.join(", ")})`
      : sign === "[]" && given.length === 1
      ? `${self}[${given[0]}]`
      : sign?.endsWith("=") && given.length === 1
      ? `${self} ${sign} ${given[0]}`
      : `${self}.${spelt && "template "}${name}${spelt}(${given.join(", ")})`;
    const isKnown = MEMBER.grows.test(verb) || MEMBER.isAlwaysLegal.test(verb);
    const takesOnlyNumbers = parameters.slice(0, given.length).every(({ resolved }) =>
      resolved?.isInteger && !resolved.isValue
    );
    const family = hasReceiver ? this.#familyOf(verb, takesBack ? 1 : 0) : undefined;
    const isPooled = family && (takesBack ? draft.last("block") !== undefined : result?.isPointer);
    const isProtocol =
      MEMBER.hasUnknownPrecondition.test(verb) && !(verb === "drop" && given.length > 0) ||
      verb === "release" && this.#has(MEMBER.counts) ||
      Object.values(POOL_VERBS).some(([, back]) => back.test(verb)) && given.length > 0 &&
        takesOnlyNumbers ||
      spelt !== "" && !MEMBER.grows.test(verb) && verb !== "set" && !isPooled ||
      !isKnown && !isConst && this.#isHelper(method);
    const common = {
      hasReceiver: hasReceiver || undefined,
      isConst,
      isDoubtful: draft.marks.isDoubtful || isProtocol && !isPooled || undefined,
    } as const;
    if (isPooled && takesBack) return { ...common, family, code: call };
    if (isPooled) {
      const isRaw = result!.name === "void" || /char$/.test(result!.name);
      const type = isRaw ? "char" : this.#alias(result!.name);
      // A pool may hand out one object twice for the same key.
      const isShared = family !== "memory" &&
        parameters.some(({ resolved }) => resolved?.name !== ELEMENT && resolved?.name !== "int");
      const count = isShared ? "0" : family === "memory" && draft.size || "1";
      const code = `${call}, ${count}, sizeof(${type}), ${draft.alignment ?? `alignof(${type})`}`;
      return {
        ...common,
        family,
        makes: BLOCK,
        code,
        handsOut: family !== "memory" && !this.#families.get(family) || undefined,
      };
    }
    const returnsPointer = (result?.isPointer ?? /\*$/.test(method.result!)) &&
      !result?.isReference;
    // A `reset` that a move calls on its source has to forget, and not free.
    const mayOwn = returnsPointer ||
      result?.isClass && result.isPlain && !result.isReference && !result.isIterator &&
        !/^std::/.test(result.name);
    const isNew = result?.isSubject && !result.isReference && !result.isRvalue &&
      !result.isPointer && !result.isSmartPointer && MEMBER.copies.test(verb);
    return {
      ...common,
      code: result?.name === ELEMENT && (result.isReference || result.isRvalue)
        ? `(${call}).get()`
        : call,
      makes: isNew ? "Ptr" : undefined,
      givesNumber: result?.name === "int" && !result.isPointer || undefined,
      handsOut: draft.marks.handsOut ||
        MEMBER.givesUp.test(verb) && !(verb === "release" && this.#freesOnRelease(method)) ||
        verb === "reset" && this.#isCalledBy(method, "&&", "\\w\\.") ||
        mayOwn && !MEMBER.lends.test(verb) || undefined,
      needs: MEMBER.needsElement.test(verb)
        ? "element"
        : MEMBER.needsValue.test(verb)
        ? "value"
        : MEMBER.initializes.test(verb)
        ? "nothing yet"
        : MEMBER.grows.test(verb)
        ? "room"
        : !isKnown && takesOnlyNumbers
        ? "something"
        : undefined,
    };
  }

  /** Whether another member calls `method`, straight after `before`. That member has a parameter whose type ends in `ending`. */
  #isCalledBy({ name, scope }: Method, ending: string, before: string): boolean {
    const callers = this.own.map(({ method }) => method).filter((each) =>
      each.scope === scope && each.name !== name &&
      (!ending || each.parameters[0]?.type.endsWith(ending))
    );
    return this.all.mentions(new RegExp(`${before}${RegExp.escape(name)}\\(`), callers);
  }

  /** In a class that hides nothing, a member that the others call may be meant only for them. */
  #isHelper(method: Method): boolean {
    const members = this.all.classesOf(`::${method.scope}`).flatMap((each) =>
      this.all.membersOf(each)
    );
    const isStandard = /^(erase|remove|pop|operator)/.test(method.name);
    return !isStandard && members.every(({ isPublic }) => isPublic) &&
      this.#isCalledBy(method, "", "(?<![\\w.])");
  }

  /** A `release` that returns nothing, in a class that holds no callable, frees and does not give up. */
  #freesOnRelease({ result }: Method): boolean {
    return result === "void" && !this.#has(/^(get|fd|handle|nativehandle)$/);
  }

  write(): Calls {
    const { calls, form } = this;
    const isMaker = (each: Signature): boolean =>
      isConstructor(each.method) ||
      (isStatic(each.method) || !this.own.includes(each)) && !!this.#madeBy(each)?.isSubject;
    for (const signature of this.own) {
      const { method } = signature;
      if (form.modelled && !isMaker(signature) && isModelled(method, form.modelled)) continue;
      const reason = this.isExcluded(method)
        ? EXCLUDED
        : /^operator (new|delete)/.test(method.name)
        ? "it is an allocation function"
        : this.#write(signature, isMaker(signature) ? "Ptr" : undefined, 0);
      const name = overloadName(method);
      if (calls.overloads[name] !== null) calls.overloads[name] = reason ?? null;
    }
    for (
      const each of this.others.filter(({ method }) =>
        !isConstructor(method) && !this.isExcluded(method)
      )
    ) {
      const first = each.parameters[0]?.resolved;
      if (isMaker(each)) this.#write(each, "Ptr", 0);
      else if (
        each.method.scope === "ownbench" && first?.isReference && (first.isSubject || first.isBase)
      ) {
        this.#write(each, undefined, 0);
      }
    }
    // The compiler may have declared these by itself.
    const given = form.make ? "given_class::make()" : form.arguments;
    const other = (more?: object): Way => (draft) => draft.add({ role: "object", ...more });
    if (given !== undefined) this.#addMaker("Ptr", "make", () => given);
    if (form.factory) this.#addMaker("Ptr", "make", () => `::ownbench::make<${ELEMENT}>(1)`);
    this.#addMaker("Ptr", "constructor", () => "");
    this.#addMaker("Ptr", "copy constructor", (draft) => `testing::asConst(${other()(draft)})`);
    this.#addMaker(
      "Ptr",
      "move constructor",
      (draft) => `std::move(${other({ isMoved: true })(draft)})`,
    );
    for (
      const [verb, code, more] of [
        ["operator=", "$a0 = testing::asConst($a1)", { maySelf: true }],
        ["operator=", "$a0 = std::move($a1)", { isMoved: true }],
      ] as const
    ) {
      this.#add({
        verb,
        code,
        hasReceiver: true,
        arguments: [{ role: "object" }, { role: "object", ...more }],
      });
    }
    return calls;
  }
}

/** The calls for a class in this form. Throws `LoadError` if the class does not compile in it. */
export async function callsFor(
  place: Workplace,
  { all, classes, isExcluded }: Named,
  form: Form,
): Promise<Calls> {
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
        (isConstructor(each) || isStatic(each) && MEMBER.makes.test(plain(each.name)))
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
  const subject = classes[0] ? fullName(classes[0]) : form.type;
  const excluded = (method: Method): boolean =>
    isExcluded(fullName(method)) ||
    !all.isNamespace(method.scope) && isExcluded(`${subject}::${method.name}`);
  const calls = new CallWriter(all, form, of(own), of(others), excluded).write();
  for (const each of visible) {
    if (each.is === "unparsed") calls.overloads[each.name] = "it could not be parsed";
  }
  return { ...calls, isInstalled: classes[0] && !all.outline.isOwn(classes[0].piece.start) };
}
