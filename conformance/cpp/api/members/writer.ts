/** Turns resolved declarations into operations: of a class's constructors, its factories, its members and the user's fixtures. */
import type { Form } from "../../forms/form.ts";
import { sequenceMemberOf, suggests } from "../../guesses.ts";
import { type Declarations, isStandard, type Method } from "../../read/declarations.ts";
import {
  CHECKED,
  type Member,
  type Operation,
  type Precondition,
  type SpecialMember,
  typeMadeBy,
} from "../operation.ts";
import {
  element,
  newVariable,
  ours,
  type Surroundings,
  text,
  textFor,
  waysFor,
} from "./arguments.ts";
import { OperationBuilder, type Way } from "./builder.ts";
import { BLOCK, EXCLUDED, forArguments, forPools, type Members, readersFor } from "./common.ts";
import { Conventions } from "./conventions.ts";
import { isConstructor, isFixture, isModelled, isStatic, overloadName } from "./overloads.ts";
import { ELEMENT, type Signature, type Type } from "./signatures.ts";
import { stubFor } from "./stubs.ts";

/** How deep the classes that a parameter needs may in turn need others. */
export const MOST_DEPTH = 3;

/** What an operation has beside its parameters. */
type Body = Pick<Operation, "code" | "result" | "requires" | "isFavoured"> & {
  member?: Partial<Member>;
};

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
  readonly #conventions: Conventions;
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
  ) {
    const usable = own.filter(({ method }) => !isExcluded(method));
    const takesElements = form.type.includes(ELEMENT);
    this.#conventions = new Conventions(all, own, usable);
    this.#readers = readersFor(this.#conventions.names);
    this.#members = {
      operations: [],
      types: { [BLOCK]: "testing::Block" },
      definitions: {},
      overloads: {},
      hasElements: takesElements || usable.some(({ result }) => result?.isValue),
      sequence: takesElements && this.#conventions.has("isSequence") ? "standard" : undefined,
    };
  }

  #alias(name: string): string {
    const { types } = this.#members;
    if (/^(int|char|long|short|float|double|bool|void)$/.test(name)) return name;
    const alias = Object.keys(types).find((each) => types[each] === name) ??
      `Type${Object.keys(types).length}`;
    types[alias] = name;
    return alias;
  }

  #surroundings({ method }: Signature, isMaker: boolean, depth: number): Surroundings {
    const { all } = this;
    const { names, pairs } = this.#conventions;
    const hasReceiver = !isMaker && !isStatic(method);
    const is: Surroundings["is"] = (id) => !isMaker && suggests(method.name, id);
    return {
      is,
      isMaker,
      hasReceiver,
      isOverloaded: !!method.template || isMaker ||
        this.own.filter((each) => each.method.name === method.name).length > 1,
      has: (name) => depth === 0 && names.includes(name),
      hasElements: depth === 0 && this.#members.hasElements,
      hasSize: depth === 0 && this.#readers.some(({ reads }) => reads === "size"),
      isPool: depth === 0 && pairs.size > 0,
      takesPaths: isMaker
        ? suggests(method.scope.split("::").at(-1)!, "holdsFile")
        : is("opensFiles"),
      takesBlock: hasReceiver && !!this.#conventions.pairOf(method.name, "back"),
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
      each.code === body.code && typeMadeBy(each) === body.result?.type &&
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
    const stub = declared && !declared.template ? stubFor(this.all, declared) : undefined;
    const isStream = /^std::basic_(i|o|io)stream<char(, std::char_traits<char> ?)?>$/.test(name);
    const alias = this.#alias(stub?.type ?? (isStream ? "std::stringstream" : name));
    if (stub) this.#members.definitions[alias] = stub.definition;
    const ways: (Way | false | undefined)[] = ours(name)
      ? [ours(name)]
      : isStream
      ? [text("any")]
      : /function</.test(name)
      ? [ours(/function<void ?\(/.test(name) ? "testing::Action" : "testing::Callable")]
      : [
        isText(type) && text(suggests(name, "pathType") ? "path" : "any"),
        type.fromSource && name.includes("testing::Source")
          ? ours("testing::Source")
          : type.fromElement && element,
        type.fromElements && !type.fromElement &&
        ((builder) => `${element(builder)}, ${element(builder)}`),
        (type.fromNothing || stub?.hasDefaultConstructor) && (() => ""),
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

  /** The class that a static or free function makes: its result, or what it stores through its last parameter. */
  #madeBy({ method, result, parameters }: Signature): Type | undefined {
    const out = parameters.at(-1)?.resolved;
    const isNamed = suggests(method.name, "makes") || isFixture(method);
    if (out?.isOutPointer && out.isClass && isNamed) return out;
    const isKept = result?.isReference || result?.isRvalue ||
      result?.isPointer && (!isNamed || result.isConst);
    return result?.isClass && !isKept ? result : undefined;
  }

  /** Writes the operations of one signature, or says why it has none. `makes` is the type that it makes, if it is a constructor or a factory. */
  #write(signature: Signature, makes: string | undefined, depth: number): string | undefined {
    const { method, explicit, parameters } = signature;
    const made = makes && !isConstructor(method) ? this.#madeBy(signature) : undefined;
    const around = this.#surroundings(signature, !!makes, depth);
    const ways = waysFor(signature, around).map((each, index) => {
      const { name = "", resolved: type } = parameters[index]!;
      const isTextClass = type && isText(type) && !type.isIterator && !type.isPointer &&
        !type.isChecked;
      return isTextClass && each.length > 0
        ? [this.#textIn(type, name, around), ...each.slice(1)]
        : each;
    });
    if (made?.isOutPointer) ways[ways.length - 1] = [() => `testing::slot<${makes}>()`];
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
    const overload = depth === 0 && this.own.includes(signature) ? overloadName(method) : undefined;
    for (const list of [ways.slice(0, usable), ways.slice(0, required)]) {
      for (let way = 0; way < Math.max(1, ...list.map(({ length }) => length)); way++) {
        const builder = new OperationBuilder();
        if (around.hasReceiver) builder.addObject(mode);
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
            this.#callOf(signature, around, spelt, given),
            given.length,
          );
        const member = {
          place: this.all.placeOf(method),
          hasReceiver: around.hasReceiver || undefined,
          fills: around.is("grows") ? "adds" : around.is("fills") ? "sets" : undefined,
          ...body.member,
        } as const;
        this.#add(method.name, builder, { ...body, member }, overload);
      }
    }
    return undefined;
  }

  /** A variable of a class that is made from text, with a text that suits the parameter's name. */
  #textIn(type: Type, name: string, { takesPaths }: Surroundings): Way {
    const sort = textFor(name, takesPaths);
    const alias = `${this.#alias(type.name)}_${sort}`;
    this.#members.types[alias] = type.name;
    this.#addMaker(alias, type.name, text(sort));
    return newVariable(alias, type);
  }

  #factory(method: Method, type: string, made: Type, given: string): Body {
    const scope = isStatic(method) && !this.all.isNamespace(method.scope)
      ? `${type}::${given.startsWith("<") ? "template " : ""}`
      : `::${method.scope && `${method.scope}::`}`;
    const code = scope + method.name + given;
    const holder = made.isSmartPointer
      ? `std::shared_ptr<${type}>`
      : made.isPointer
      ? `std::unique_ptr<${type}>`
      : undefined;
    return {
      code: made.isOutPointer ? `((void)${code}, testing::filled<${type}>())` : code,
      result: { owner: "caller", type, holder },
      isFavoured: isFixture(method) || undefined,
      // A library's factory may need its objects to have the library's own base.
      requires: method.template && this.form.base === "Counted" ? ["unknown"] : [],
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
    code: string,
    count: number,
  ): Body {
    const { method: { name }, result, parameters } = signature;
    const { is, hasReceiver, takesBlock } = around;
    const conventions = this.#conventions;
    const pool = hasReceiver ? conventions.pairOf(name, takesBlock ? "back" : "out") : undefined;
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
    return {
      // Reading an element shows whether it is alive.
      code: result?.name === ELEMENT && (result.isReference || result.isRvalue)
        ? `(${code}).get()`
        : code,
      result: isNew
        ? { owner: "caller", type: CHECKED }
        : conventions.resultOf(signature, hasReceiver),
      requires: conventions.preconditionsOf(signature, count, hasReceiver),
      member: {
        special: is("assigns") ? copyOrMove(builder, "assignment") : undefined,
        sequence: sequenceMemberOf(name),
        givesUp: conventions.givesUp(signature) || undefined,
      },
    };
  }

  /** The special members that the compiler may have declared by itself. */
  #writeImplicit(): void {
    const { make, factory } = this.form;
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
    const isMaker = (each: Signature): boolean =>
      isConstructor(each.method) ||
      (isStatic(each.method) || !this.own.includes(each)) && !!this.#madeBy(each)?.isChecked;
    for (const signature of this.own) {
      const { method } = signature;
      if (form.modelled && !isMaker(signature) && isModelled(method, form.modelled)) continue;
      const reason = this.isExcluded(method)
        ? EXCLUDED
        : /^operator (new|delete)/.test(method.name)
        ? "it is an allocation function"
        : this.#write(signature, isMaker(signature) ? CHECKED : undefined, 0);
      // A template has several signatures, and one with an operation is enough.
      const name = overloadName(method);
      if (!overloads[name] || overloads[name].reason) {
        overloads[name] = { member: method.name, reason };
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
    this.#writeImplicit();
    const isPool = operations.some((each) => typeMadeBy(each) === BLOCK);
    return {
      ...this.#members,
      operations: [...forArguments, ...this.#readers, ...isPool ? forPools : [], ...operations],
    };
  }
}
