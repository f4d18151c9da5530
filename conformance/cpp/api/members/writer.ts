/** Turns resolved declarations into operations: of a class's constructors, its factories, its members and the user's fixtures. */
import type { Form } from "../../forms/form.ts";
import { sequenceMemberOf, suggests } from "../../guesses.ts";
import { isOnlyChild } from "../../read/classes.ts";
import { type Declarations, fullName, isStandard, type Method } from "../../read/declarations.ts";
import { type FreeFunction, functionsOf, isEnder } from "../../read/functions.ts";
import {
  CHECKED,
  type Member,
  type Operation,
  type Precondition,
  type SpecialMember,
  typeMadeBy,
} from "../operation.ts";
import { element, newVariable, ours, waysFor } from "./arguments.ts";
import { forLifetime, Lifetimes } from "./lifetimes.ts";
import type { Surroundings } from "./surroundings.ts";
import { text, textFor, wide } from "./texts.ts";
import { OperationBuilder, type Way } from "./builder.ts";
import { BLOCK, EXCLUDED, forArguments, forPools, type Members, readersFor } from "./common.ts";
import { Conventions } from "./conventions.ts";
import { isConstructor, isFixture, isModelled, isStatic, overloadName } from "./overloads.ts";
import { endsChild } from "../../read/relatives.ts";
import { releasesIn } from "../../read/releases.ts";
import { Returned } from "./returned.ts";
import { ELEMENT, mayBeHandle, type Signature, type Type } from "./signatures.ts";
import { arrayOf, settingsOf } from "./structs.ts";
import { stubFor } from "./stubs.ts";

/** How deep the classes that a parameter needs may in turn need others. */
export const MOST_DEPTH = 3;

/** What an operation has beside its parameters. */
type Body = Pick<Operation, "code" | "result" | "requires" | "isFavoured"> & {
  member?: Partial<Member>;
};

/** The class whose members are being written: the one that is checked, or a child. */
interface Receiver {
  type: string;
  signatures: readonly Signature[];
  conventions: Conventions;
}

/** The call of a free function that is taken for a member. */
function freeCall(
  { method, takes, receiver }: NonNullable<Signature["free"]>,
  given: string[],
): string {
  const self = receiver.isOutPointer ? "testing::holding(&$0)" : receiver.isPointer ? "&$0" : "$0";
  return `::${fullName(method)}(${given.toSpliced(takes!.at, 0, self).join(", ")})`;
}

const isText = ({ name, fromText, fromElement }: Type): boolean =>
  fromText && !fromElement && suggests(name, "text");

/** The special member that takes just this one object of the class, if it is one. */
function copyOrMove(
  { parameters }: OperationBuilder,
  of: "constructor" | "assignment",
): SpecialMember | undefined {
  const source = parameters.at(-1);
  const takesOne = parameters.length === (of === "constructor" ? 1 : 2) &&
    source?.role === "variable";
  return takesOne && source.mode !== "mutate"
    ? `${source.mode === "move" ? "move" : "copy"} ${of}`
    : undefined;
}

export class OperationWriter {
  readonly #members: Members;
  readonly #checked: Receiver;
  readonly #lifetimes: Lifetimes;
  readonly #returned: Returned;
  readonly #readers: Operation[];
  /** For each other class, the short name of what can be made for it. It is `undefined` while that is being written. */
  readonly #makeable = new Map<string, string | undefined>();

  constructor(
    readonly all: Declarations,
    readonly form: Form,
    readonly own: readonly Signature[],
    /** The constructors and factories of other classes, and the fixtures. */
    readonly others: readonly Signature[],
    readonly isExcluded: (method: Method) => boolean,
    /** The members of each class that it returns. */
    readonly children: ReadonlyMap<string, readonly Signature[]> = new Map(),
  ) {
    const usable = own.filter(({ method, free }) => !isExcluded(free?.method ?? method));
    const takesElements = form.type.includes(ELEMENT);
    this.#lifetimes = new Lifetimes(all, form.handle, own);
    this.#checked = this.#receiver(CHECKED, own, usable);
    this.#readers = readersFor(this.#checked.conventions.names, (name) => {
      const { free } = usable.find(({ method }) => method.name === name)!;
      return free ? freeCall(free, []) : `$0.${name}()`;
    });
    this.#members = {
      operations: [],
      types: { [BLOCK]: "testing::Block" },
      definitions: {},
      overloads: {},
      hasElements: takesElements || usable.some(({ result }) => result?.isValue),
      sequence: takesElements && this.#checked.conventions.has("isSequence")
        ? "standard"
        : undefined,
      children: [...children.keys()],
    };
    this.#returned = new Returned(
      all,
      form,
      usable,
      children,
      !!this.#members.sequence,
      (name, alias) => this.#alias(name, alias),
    );
  }

  #receiver(type: string, signatures: readonly Signature[], usable = signatures): Receiver {
    const isChild = ({ name, isChecked }: Type): boolean =>
      this.children.has(name) || isChecked ||
      this.all.classesOf(name).some((each) => isOnlyChild(this.all, each));
    return {
      type,
      signatures,
      conventions: new Conventions(this.all, signatures, usable, isChild),
    };
  }

  #alias(name: string, wanted?: string): string {
    const { types } = this.#members;
    if (wanted) return types[wanted] = name, wanted;
    if (/^(int|char|long|short|float|double|bool|void)$/.test(name)) return name;
    const alias =
      Object.keys(types).find((each) => types[each] === name && /^Type\d+$/.test(each)) ??
        `Type${Object.keys(types).length}`;
    types[alias] = name;
    return alias;
  }

  #surroundings(
    signature: Signature,
    isMaker: boolean,
    depth: number,
    receiver: Receiver,
  ): Surroundings {
    const { all } = this;
    const { method } = signature;
    const { conventions, conventions: { names, pairs } } = receiver;
    const isOwn = depth === 0 && receiver === this.#checked;
    const hasReceiver = !isMaker && !isStatic(method);
    const is: Surroundings["is"] = (id) => !isMaker && suggests(method.name, id);
    return {
      is,
      isMaker,
      hasReceiver,
      isOverloaded: !!method.template || isMaker ||
        receiver.signatures.filter((each) => each.method.name === method.name).length > 1,
      has: (name) => depth === 0 && names.includes(name),
      hasElements: isOwn && this.#members.hasElements,
      hasSize: isOwn && this.#readers.some(({ reads }) => reads === "size"),
      isPool: isOwn && pairs.size > 0,
      takesPaths: isMaker
        ? suggests(method.scope.split("::").at(-1)!, "holdsFile") ||
          !isConstructor(method) && suggests(method.name, "opensFiles")
        : is("opensFiles"),
      takesInput: suggests(method.name, "parses"),
      givesNumbers: receiver.signatures.some(({ method, result, parameters }) =>
        !method.marks.includes("const") &&
        [
          result,
          ...parameters.map(({ resolved }) => resolved).filter((each) =>
            each?.isPointer || each?.isReference
          ),
        ]
          .some((each) => each && mayBeHandle(each) && !each.isConst)
      ),
      returned: signature.result?.isPointer ? signature.result.name : undefined,
      isHandle: !!this.form.handle,
      childrenLike: (type) => this.#returned.like(type),
      arrayOf: (type) => arrayOf(all, type, () => this.#alias(type.name)),
      takesBlock: isOwn && hasReceiver && !!conventions.pairOf(method.name, "back"),
      alias: (name) => this.#alias(name),
      isStandard: ({ name }) => all.classesOf(name).every(isStandard),
      valuesOf: ({ name }) =>
        all.lookUp(name).flatMap((each) => each.is === "enum" ? each.values : [])
          .filter((each) => !suggests(each, "isSentinel")).slice(0, 6),
      makeable: (type) => this.#make(type, depth + 1),
    };
  }

  /** Adds an operation, unless it has been written already for another overload. */
  #add(
    name: string,
    builder: OperationBuilder,
    { member, requires = [], ...body }: Body,
    overload?: string,
  ): void {
    const { operations } = this.#members;
    const { parameters, passes, outputs, isDoubtful } = builder;
    let operation = operations.find((each) =>
      each.code === body.code && each.result?.type === body.result?.type &&
      JSON.stringify(each.parameters) === JSON.stringify(parameters)
    );
    if (!operation) {
      operation = {
        ...body,
        name: `${name} (call ${operations.length + 1})`,
        parameters,
        outputs: outputs.length > 0 ? outputs : undefined,
        requires: [
          ...new Set<Precondition>([...isDoubtful ? ["unknown" as const] : [], ...requires]),
        ],
        member: { name, overloads: [], passes: [...passes], ...member },
        offer: { optional: true },
      };
      operations.push(operation);
    }
    if (overload) operation.member!.overloads.push(overload);
  }

  /** The body of a constructor of `type` with these arguments. */
  #constructs(type: string, builder: OperationBuilder, code: string): Body {
    const special = type === CHECKED
      ? copyOrMove(builder, "constructor") ?? "constructor"
      : undefined;
    return { code, result: { owner: "caller", type }, member: { special } };
  }

  #addMaker(type: string, name: string, way: Way, isFavoured?: true): void {
    const builder = new OperationBuilder();
    this.#add(name, builder, { ...this.#constructs(type, builder, way(builder)), isFavoured });
  }

  /** Writes the operations that make another class, and gives its short name if there is one. */
  #make(type: Type, depth: number): string | undefined {
    const { name } = type;
    if (this.#makeable.has(name) || depth > MOST_DEPTH) return this.#makeable.get(name);
    this.#makeable.set(name, undefined);
    const [declared] = this.all.classesOf(name);
    if (declared?.isPublic === false || /lambda|unnamed/.test(name)) return undefined;
    const stub = declared && stubFor(this.all, declared, name);
    const isStream = /^std::basic_(i|o|io)stream<char(, std::char_traits<char> ?)?>$/.test(name);
    const alias = this.#alias(stub?.type ?? (isStream ? "std::stringstream" : name));
    if (stub) this.#members.definitions[alias] = stub.definition;
    const ways: (Way | false | undefined)[] = ours(name)
      ? [ours(name)]
      : isStream
      ? [text("input")]
      : /function</.test(name)
      ? [ours(/function<void ?\(/.test(name) ? "testing::Action" : "testing::Callable")]
      : [
        isText(type) && text(suggests(name, "pathType") ? "path" : "any"),
        /^std::basic_string(_view)?<wchar_t\b/.test(name) && wide(text("any")),
        type.fromSource && name.includes("testing::Source")
          ? ours("testing::Source")
          : type.fromElement && element,
        type.fromElements && !type.fromElement &&
        ((builder) => `${element(builder)}, ${element(builder)}`),
        (type.fromNothing || stub?.hasDefaultConstructor) && (() => ""),
        settingsOf(this.all, type, alias),
        /^std::vector<[^*]*$/.test(name) && !name.includes(ELEMENT) &&
        (() => `testing::sample<${alias}>()`),
      ];
    for (const way of ways) if (way) this.#addMaker(alias, name, way);
    for (const each of this.others) {
      const isOwnMaker = isConstructor(each.method)
        ? each.method.scope === name
        : this.#madeBy(each)?.name === name;
      const needsOne = each.parameters.some(({ resolved }) =>
        resolved?.isChecked || resolved?.name === name
      );
      if (isOwnMaker && !needsOne && !(stub && !isConstructor(each.method))) {
        this.#write(each, alias, depth);
      }
    }
    // A class that cannot be made by itself may have a derived one that can.
    const derived = this.others.filter(({ method }) =>
      isConstructor(method) && method.scope !== name
    )
      .map(({ method }) => method.scope)
      .filter((scope) =>
        declared && this.all.withBases(this.all.classesOf(scope)).get(declared)?.isPublic
      );
    const made = this.#members.operations.some((each) => typeMadeBy(each) === alias)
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

  /** The free function that is to be called in place of `delete`. */
  #enderOf(type: Type | undefined): FreeFunction | undefined {
    return type?.isPointer && type.isClass
      ? functionsOf(this.all, type.name).find((each) =>
        isEnder(each) && each.takes!.depth === 1 && each.method.parameters.length === 1 &&
        !suggests(each.verb, "endsLast")
      )
      : undefined;
  }

  /** The class that a static or free function makes: its result, or what it stores through its last parameter. */
  #madeBy({ method, result, parameters }: Signature): Type | undefined {
    const out = parameters.findLast(({ resolved }) => resolved?.isOutPointer && resolved.isClass)
      ?.resolved;
    const isOwner = !!this.form.handle && (out?.isChecked || result?.isChecked);
    const isNamed = suggests(method.name, "makes") || isFixture(method) || isOwner ||
      !!this.#enderOf(out?.isOutPointer ? out : result);
    if (out?.isOutPointer && out.isClass && isNamed) return out;
    const isKept = result?.isReference || result?.isRvalue ||
      result?.isPointer && (!isNamed || result.isConst);
    return result?.isClass && !isKept ? result : undefined;
  }

  /** Writes the operations of one signature, or says why it has none. `makes` is the type that it makes, if it is a constructor or a factory. */
  #write(
    signature: Signature,
    makes: string | undefined,
    depth: number,
    receiver = this.#checked,
  ): string | undefined {
    const { method, explicit, parameters, free, result } = signature;
    const lifetime = receiver === this.#checked ? this.#lifetimes.of(signature) : undefined;
    const made = makes && !isConstructor(method) ? this.#madeBy(signature) : undefined;
    const around = this.#surroundings(signature, !!makes, depth, receiver);
    const ways = waysFor(signature, around).map((each, index) => {
      const { name = "", resolved: type } = parameters[index]!;
      const isTextClass = type && isText(type) && !type.isIterator && !type.isPointer &&
        !type.isChecked;
      return isTextClass && each.length > 0
        ? [this.#textIn(type, name, around), ...each.slice(1)]
        : each;
    });
    const slot = made?.isOutPointer
      ? parameters.findIndex(({ resolved }) => resolved === made)
      : -1;
    if (slot >= 0) ways[slot] = [() => `testing::slot<${makes}>()`];
    // The function that ends an owner is called with nothing else at hand.
    if (lifetime === "ends") ways.fill([() => "{}"]);
    const usesOne = isFixture(method) && !makes;
    if (usesOne) ways.shift();
    const required =
      parameters.filter((each) => each.default === undefined && !each.isPack).length -
      Number(usesOne);
    const usable = ways.findIndex(({ length }) => length === 0) >>> 0;
    if (usable < required) return `no argument can be made for its ${parameters[usable]!.type}`;
    const spelt = explicit.length > 0 ? `<${explicit.join(", ")}>` : "";
    if (isConstructor(method) && spelt) return undefined;
    const isConst = usesOne ? parameters[0]!.resolved!.isConst : method.marks.includes("const");
    const mode = method.marks.includes("&&")
      ? "move"
      : isConst
      ? "borrow"
      : around.is("assigns")
      ? "overwrite"
      : "mutate";
    const overload = depth === 0 && this.own.includes(signature)
      ? overloadName(free?.method ?? method)
      : undefined;
    for (const list of [ways.slice(0, usable), ways.slice(0, required)]) {
      for (let way = 0; way < Math.max(1, ...list.map(({ length }) => length)); way++) {
        const builder = new OperationBuilder();
        if (around.hasReceiver) {
          builder.addObject(
            mode,
            receiver === this.#checked ? {} : { type: receiver.type, child: "called on" },
          );
        }
        const given = list.map((each) => (each[way] ?? each[0]!)(builder));
        const body: Body = made
          ? this.#factory(method, makes!, made, `${spelt}(${given.join(", ")})`)
          : makes
          ? this.#constructs(makes, builder, given.join(", "))
          : usesOne
          ? { code: `::ownbench::${method.name}(${["$0", ...given].join(", ")})` }
          : this.#member(
            signature,
            around,
            builder,
            receiver,
            free ? freeCall(free, given) : this.#callOf(signature, around, spelt, given),
            given.length,
          );
        const member = {
          place: this.all.placeOf(method),
          hasReceiver: around.hasReceiver || undefined,
          fills: around.is("grows") || around.is("addsChild")
            ? "adds"
            : around.is("fills")
            ? "sets"
            : undefined,
          isFree: free && true,
          hasStatus:
            !makes && !!result && (result.isPointer || result.isInteger || result.isEnum) &&
              !result.isReference || undefined,
          ...body.member,
          lifetime,
          comesAfter: lifetime === "ends" ? this.#lifetimes.neededBefore(signature) : undefined,
        } as const;
        this.#add(free?.method.name ?? method.name, builder, {
          ...body,
          member,
          ...lifetime && forLifetime(signature, lifetime, member),
        }, overload);
      }
    }
    return undefined;
  }

  /** A variable of a class that is made from text, with a text that suits the parameter's name. */
  #textIn(type: Type, name: string, around: Surroundings): Way {
    const sort = textFor(name, around);
    const alias = `${this.#alias(type.name)}_${sort}`;
    this.#members.types[alias] = type.name;
    this.#addMaker(alias, type.name, text(sort));
    return newVariable(alias, type);
  }

  #factory(method: Method, type: string, made: Type, given: string): Body {
    const isItsOwn = method.scope === made.name || this.own.some((each) => each.method === method);
    const scope = isStatic(method) && isItsOwn
      ? `${type}::${given.startsWith("<") ? "template " : ""}`
      : `::${method.scope && `${method.scope}::`}`;
    const code = scope + method.name + given;
    const isHandle = type === CHECKED && this.form.handle?.isPointer && made.isPointer;
    const ender = this.#enderOf(made)?.method;
    const deleter = ender
      ? `, testing::Calls<decltype(&::${fullName(ender)}), &::${fullName(ender)}>`
      : "";
    const holder = made.isSmartPointer
      ? `std::shared_ptr<${type}>`
      : made.isPointer
      ? `std::unique_ptr<${type}${deleter}>`
      : undefined;
    const isOurs = suggests(method.name, "makesOwner") || isFixture(method);
    return {
      code: made.isOutPointer ? `((void)${code}, testing::filled<${type}>())` : code,
      result: isHandle
        ? { owner: isOurs ? "caller" : "unknown", shape: "anything", type, refers: "pointer" }
        : { owner: "caller", type, holder, endsBy: ender?.name },
      isFavoured: isFixture(method) || undefined,
      // A library's factory may need its objects to have the library's own base.
      requires: method.template && this.form.base === "Counted" ||
          isHandle && (this.#lifetimes.mayNeedFlag(method) || suggests(method.name, "makesView"))
        ? ["unknown"]
        : [],
    };
  }

  #callOf(
    { method: { name, marks }, result }: Signature,
    { hasReceiver }: Surroundings,
    spelt: string,
    given: string[],
  ): string {
    const self = marks.includes("&&")
      ? "std::move($0)"
      : marks.includes("const")
      ? "testing::asConst($0)"
      : "$0";
    const sign = name.match(/^operator([^\w ]+)$/)?.[1];
    const named = `${spelt && "template "}${name}${spelt}(${given.join(", ")})`;
    if (name.startsWith("operator ")) {
      const type = this.#alias(result?.name ?? "bool");
      return `static_cast<${
        result?.isPointer ? `${result.isConst ? "const " : ""}${type}*` : type
      }>(${self})`;
    }
    if (!hasReceiver) return `${CHECKED}::${named}`;
    if (sign === "[]" && given.length === 1) return `${self}[${given[0]}]`;
    return sign?.endsWith("=") && given.length === 1
      ? `${self} ${sign} ${given[0]}`
      : `${self}.${named}`;
  }

  #member(
    signature: Signature,
    around: Surroundings,
    builder: OperationBuilder,
    { conventions, type: receiver }: Receiver,
    code: string,
    count: number,
  ): Body {
    const { method: { name }, result, parameters } = signature;
    const { is, hasReceiver, takesBlock } = around;
    const pool = hasReceiver && receiver === CHECKED
      ? conventions.pairOf(name, takesBlock ? "back" : "out")
      : undefined;
    if (pool && takesBlock && builder.last("block") !== undefined) {
      return { code, member: { pool } };
    }
    if (pool && !takesBlock && result?.isPointer) {
      const type = result.name === "void" || /char$/.test(result.name)
        ? "char"
        : this.#alias(result.name);
      // A pool may hand out one object twice for the same key.
      const isShared = pool !== "memory" &&
        parameters.some(({ resolved }) => resolved?.name !== ELEMENT && resolved?.name !== "int");
      const length = isShared ? "0" : pool === "memory" && builder.size || "1";
      const isOwned = pool === "memory" || conventions.pairs.get(pool);
      return {
        code: `${code}, ${length}, sizeof(${type}), ${builder.alignment ?? `alignof(${type})`}`,
        result: {
          owner: { parameter: 0 },
          ...!isOwned && conventions.resultOf(signature, true),
          type: BLOCK,
        },
        member: { pool },
      };
    }
    const isNew = result?.isChecked && !result.isReference && !result.isRvalue &&
      !result.isPointer &&
      !result.isSmartPointer && is("copies");
    const owned = conventions.resultOf(signature, hasReceiver);
    const child = hasReceiver && this.#returned.childOf(signature, conventions);
    const isChecked = receiver === CHECKED;
    const isEnd = !isChecked && !!signature.free && endsChild(signature.free);
    const isPlain = !is("grows") && !is("isAlwaysLegal") && !is("takesBack") &&
      !is("needsElement") &&
      !is("fills") && !builder.passes.has("callback");
    return {
      // Reading an element shows whether it is alive.
      code: result?.name === ELEMENT && (result.isReference || result.isRvalue)
        ? `testing::alive(${code})`
        : hasReceiver && conventions.mustGiveLivePointer(signature)
        ? `testing::unfreed(${code})`
        : code,
      result: isNew
        ? { owner: "caller", type: CHECKED }
        : child
        ? { owner: { parameter: 0 }, ...owned, ...child }
        : owned,
      requires: isEnd ? [] : [
        ...conventions.preconditionsOf(signature, count, hasReceiver),
        // A handle is ready when it has been made, and a child when it has been returned.
        ...is("initializes") && (this.form.handle && signature.free || !isChecked)
          ? ["unknown" as const]
          : [],
      ],
      member: {
        endsChild: isEnd || undefined,
        mayEndReceiver: isEnd ||
          !isChecked && (is("takesBack") || is("freesItself")) && count === 0 ||
          undefined,
        allowsCallingBack: hasReceiver && isChecked && isPlain
          ? (is("emits") || count === 0) && !conventions.forbidsCallingBack ? "yes" : "perhaps"
          : undefined,
        special: is("assigns") && isChecked ? copyOrMove(builder, "assignment") : undefined,
        sequence: isChecked ? sequenceMemberOf(name) : undefined,
        givesUp: conventions.givesUp(signature) || undefined,
      },
    };
  }

  /** The special members that the compiler may have declared by itself. */
  #writeImplicit(): void {
    const { make, factory, handle } = this.form;
    if (handle) {
      const { operations } = this.#members;
      const isBlankUseful = operations.some(({ member }) => member!.lifetime === "starts") ||
        !operations.some((each) => typeMadeBy(each) === CHECKED);
      if (!handle.isPointer && isBlankUseful) this.#addMaker(CHECKED, "constructor", () => "");
      return;
    }
    const given = make ? "given_class::make()" : this.form.arguments;
    if (given !== undefined) this.#addMaker(CHECKED, "make", () => given, true);
    if (factory) this.#addMaker(CHECKED, "make", () => `::ownbench::make<${ELEMENT}>(1)`, true);
    this.#addMaker(CHECKED, "constructor", () => "");
    this.#addMaker(
      CHECKED,
      "constructor",
      (builder) => builder.asConst(builder.addObject("borrow")),
    );
    this.#addMaker(CHECKED, "constructor", (builder) => `std::move(${builder.addObject("move")})`);
    const sources: Way[] = [
      (builder) => builder.asConst(builder.addObject("borrow", { maySelf: true })),
      (builder) => `std::move(${builder.addObject("move")})`,
    ];
    for (const source of sources) {
      const builder = new OperationBuilder();
      const code = `${builder.addObject("overwrite")} = ${source(builder)}`;
      const special = copyOrMove(builder, "assignment");
      this.#add("operator=", builder, {
        code,
        member: { hasReceiver: true, special, sequence: "operator=" },
      });
    }
  }

  write(): Members {
    const { form } = this;
    const { overloads, operations } = this.#members;
    const lifetimes = this.#lifetimes;
    const isMaker = (each: Signature): boolean =>
      isConstructor(each.method) ||
      (isStatic(each.method) || !this.own.includes(each)) && !!this.#madeBy(each)?.isChecked;
    for (
      const signature of this.own.toSorted((a, b) => lifetimes.rankOf(a) - lifetimes.rankOf(b))
    ) {
      const method = signature.free?.method ?? signature.method;
      // What a library allocates itself must not be made in any other way.
      if (form.handle?.isPointer && isConstructor(method)) continue;
      if (form.modelled && !isMaker(signature) && isModelled(method, form.modelled)) continue;
      const reason = this.isExcluded(method)
        ? EXCLUDED
        : /^operator (new|delete)/.test(method.name)
        ? "it is an allocation function"
        : this.#write(signature, isMaker(signature) ? CHECKED : undefined, 0);
      // A template has several signatures, and one with an operation is enough.
      const name = overloadName(method);
      if (!overloads[name] || overloads[name].reason) {
        overloads[name] = { member: method.name, reason, releasesAt: releasesIn(this.all, method) };
      }
    }
    for (
      const each of this.others.filter(({ method }) =>
        !isConstructor(method) && !this.isExcluded(method)
      )
    ) {
      const first = each.parameters[0]?.resolved;
      if (isMaker(each)) this.#write(each, CHECKED, 0);
      else if (isFixture(each.method) && first?.isReference && (first.isChecked || first.isBase)) {
        this.#write(each, undefined, 0);
      }
    }
    for (const [name, signatures] of this.children) {
      const receiver = this.#receiver(this.#alias(name), signatures);
      for (const each of signatures) {
        if (!this.isExcluded(each.free?.method ?? each.method)) {
          this.#write(each, undefined, 0, receiver);
        }
      }
    }
    this.#writeImplicit();
    // A child that no operation takes needs no variable.
    const taken = new Set([
      CHECKED,
      ...operations.flatMap(({ parameters }) =>
        parameters.flatMap(({ child, type }) => child ? type : [])
      ),
    ]);
    for (
      const each of operations.filter(({ result }) => result?.child && !taken.has(result.type))
    ) {
      each.result = { ...each.result!, type: undefined, child: undefined, refers: undefined };
    }
    const isPool = operations.some((each) => typeMadeBy(each) === BLOCK);
    return {
      ...this.#members,
      operations: [...forArguments, ...this.#readers, ...isPool ? forPools : [], ...operations],
    };
  }
}
