/** Describes the disposable classes of some modules, as TypeScript's checker sees them in the source or in a `.d.ts`. */
import ts from "typescript";
import {
  type Description,
  disposerOf,
  DISPOSERS,
  type Maker,
  type Method,
  type Parameter,
  type Type,
} from "./description.ts";
import { untyped } from "./guesses.ts";

const MOST = { depth: 4, fields: 60, required: 30, requiredInside: 10, choices: 8, overloads: 4 };

export const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: ["node"],
  lib: ["lib.esnext.d.ts", "lib.webworker.d.ts"],
  types: [],
  jsx: ts.JsxEmit.Preserve,
  allowJs: true,
  allowImportingTsExtensions: true,
  maxNodeModuleJsDepth: 1,
  noEmit: true,
  strictNullChecks: true,
};

/** The types that we know by name. Those of Node.js are mostly not installed, so a name is all that there is. */
const KNOWN: Record<string, Type> = {
  AbortSignal: { is: "signal" },
  EventEmitter: { is: "emitter" },
  EventTarget: { is: "target" },
  Date: { is: "date" },
  PathLike: { is: "string" },
  ...Object.fromEntries(
    ["Buffer", "Uint8Array", "ArrayBufferView"].map((name) => [name, { is: "bytes" }]),
  ),
  ...Object.fromEntries(
    ["Readable", "Writable", "Duplex", "Stream"].map((name) => [name, { is: "stream" }]),
  ),
};

/** What every emitter and every stream has is the runtime's code, and not the class's. */
const isOfRuntime = (declaration: ts.Declaration): boolean =>
  /\/@types\/node\/|\/lib\/lib\.[\w.]+\.d\.ts$/.test(declaration.getSourceFile().fileName);

function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  return `${file.fileName}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

function nameOf(member: ts.Symbol): string {
  const known = member.name.match(/^__@(dispose|asyncDispose)@/)?.[1];
  return known ? `[Symbol.${known}]` : member.name;
}

function isPublic(member: ts.Symbol): boolean {
  const [declaration] = member.declarations ?? [];
  const isMarked = declaration &&
    (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
      ts.getJSDocTags(declaration).some(({ tagName }) =>
        /^(internal|private|protected|ignore)$/.test(tagName.text)
      ));
  return !isMarked && !/^[_#]|_$/.test(nameOf(member));
}

/** A constructor or a function, with the type of what it gives. */
interface Callable {
  path: string[];
  signature: ts.Signature;
  isConstructor: boolean;
  gives: ts.Type;
}

/** In plain JavaScript, a function with a prototype is one too. */
const isClass = (symbol: ts.Symbol | undefined): boolean =>
  !!symbol && !!(symbol.flags & ts.SymbolFlags.Class) && !symbol.declarations?.every(isOfRuntime);

const declaredName = (declaration: ts.Declaration | undefined): string | undefined =>
  declaration && ts.getNameOfDeclaration(declaration)?.getText();

const nameOfClass = ({ declarations }: ts.Symbol, path: string[]): string =>
  declaredName(declarations?.[0]) ?? path.at(-1)!;

const nameOfFunction = ({ declaration }: ts.Signature, path: string[]): string =>
  path.at(-1) === "default" ? declaredName(declaration) ?? "default" : path.at(-1)!;

const STREAMS = ["Readable", "Writable", "Duplex", "Transform", "PassThrough"];

/** The class of Node.js that a type extends. Those types are mostly not installed, so we go by the name. */
function runtimeBaseOf(type: ts.Type): string | undefined {
  const declaration = type.symbol?.declarations?.find((each) =>
    ts.isClassLike(each) || ts.isInterfaceDeclaration(each)
  );
  const clause = declaration?.heritageClauses?.find(({ token }) =>
    token === ts.SyntaxKind.ExtendsKeyword
  );
  const name = clause?.types[0]?.expression.getText().split(".").at(-1);
  if (name === "EventEmitter" || STREAMS.includes(name!)) return name;
  return type.isClassOrInterface()
    ? type.getBaseTypes()!.map(runtimeBaseOf).find(Boolean)
    : undefined;
}

function methodsOfStream(type: ts.Type): Method[] {
  const base = runtimeBaseOf(type);
  if (!STREAMS.includes(base!)) return [];
  const chunk: Parameter = { name: "chunk", type: { is: "bytes" }, isOptional: false };
  return ["destroy", ...base === "Readable" ? ["resume"] : ["write", "end"]]
    .map((name) => ({ name, parameters: name === "write" ? [chunk] : [] }));
}

class Reader {
  readonly checker: ts.TypeChecker;
  /** The exports of the module that is being read, and how to make each class among them. */
  #classes = new Map<ts.Symbol, { path: string[]; signature: ts.Signature }>();

  constructor(readonly program: ts.Program) {
    this.checker = program.getTypeChecker();
  }

  #type(type: ts.Type, depth: number, written: string = ""): Type {
    const { checker } = this;
    const { flags, symbol } = type;
    const name = flags & ts.TypeFlags.Any
      ? written.match(/^(?:\w+\.)*(\w+)(<.*>)?( \| undefined)?$/)?.[1]
      : symbol?.name;
    if (name && Object.hasOwn(KNOWN, name)) return KNOWN[name]!;
    if (flags & (ts.TypeFlags.VoidLike | ts.TypeFlags.Null | ts.TypeFlags.Never)) {
      return { is: "nothing" };
    }
    if (flags & ts.TypeFlags.BooleanLike && type.isUnion()) return { is: "boolean" };
    if (flags & ts.TypeFlags.BooleanLiteral) {
      return { is: "literal", code: checker.typeToString(type) };
    }
    if (type.isStringLiteral() || type.isNumberLiteral()) {
      return { is: "literal", code: JSON.stringify(type.value) };
    }
    if (type.isUnion()) {
      const of = type.types.slice(0, MOST.choices).map((each) => this.#type(each, depth, written))
        .filter(({ is }) => is !== "nothing");
      return of.length > 1 ? { is: "union", of } : of[0] ?? { is: "nothing" };
    }
    if (flags & ts.TypeFlags.NumberLike) return { is: "number" };
    if (flags & ts.TypeFlags.StringLike) return { is: "string" };
    if (flags & ts.TypeFlags.Instantiable) {
      const bound = checker.getBaseConstraintOfType(type);
      return bound && bound !== type ? this.#type(bound, depth) : { is: "unknown" };
    }
    if (!(flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) || depth > MOST.depth) {
      return { is: "unknown" };
    }
    const [argument] = checker.getTypeArguments(type as ts.TypeReference) ?? [];
    if (argument && /^(Readonly)?Array$|^Iterable$/.test(name!)) {
      return { is: "array", of: this.#type(argument, depth + 1) };
    }
    if (argument && /^Promise(Like)?$/.test(name!)) {
      return { is: "promise", of: this.#type(argument, depth) };
    }
    const [call] = type.getCallSignatures();
    if (call || name === "Function") {
      return {
        is: "function",
        returns: call ? this.#type(call.getReturnType(), depth + 1) : { is: "nothing" },
      };
    }
    const made = this.#classes.get(symbol);
    if (made) {
      return { is: "instance", maker: this.#maker(made.path, made.signature, true, depth + 2) };
    }
    const members = type.getProperties().filter(isPublic).filter((each) =>
      /^[\w$[]/.test(nameOf(each))
    );
    const has = (...names: string[]): boolean => members.some((each) => names.includes(each.name));
    if (has("addEventListener") && members.every((each) => /Event(Listener)?$/.test(each.name))) {
      return { is: "target" };
    }
    const isEmitter = !!runtimeBaseOf(type) ||
      has("on", "addListener") && has("emit", "off", "removeListener");
    const fields = members.filter((each) =>
      !isEmitter ||
      !each.declarations?.some(isOfRuntime) &&
        !/^(on|once|off|emit|\w+Listeners?)$/.test(each.name)
    );
    // An object with that many members has a class of its own, which we could not imitate.
    if (
      fields.filter((each) => !(each.flags & ts.SymbolFlags.Optional)).length >
        (depth < 2 ? MOST.required : MOST.requiredInside)
    ) {
      return { is: "unknown" };
    }
    return {
      is: "object",
      isEmitter,
      fields: fields.slice(0, MOST.fields).map((each) => ({
        name: nameOf(each),
        type: this.#typeOf(each, depth + 1),
        isOptional: !!(each.flags & ts.SymbolFlags.Optional),
      })),
    };
  }

  #typeOf(symbol: ts.Symbol, depth: number): Type {
    const written = (symbol.valueDeclaration as ts.ParameterDeclaration | undefined)?.type
      ?.getText();
    return this.#type(this.checker.getTypeOfSymbol(symbol), depth, written);
  }

  #parameters(signature: ts.Signature, depth: number): Parameter[] {
    return signature.parameters.map((symbol) => {
      const declaration = symbol.valueDeclaration as ts.ParameterDeclaration | undefined;
      const isDeclared = declaration && ts.isParameter(declaration);
      const isOptional = !isDeclared || this.checker.isOptionalParameter(declaration) ||
        !!declaration.dotDotDotToken;
      const type = this.#typeOf(symbol, depth);
      const isUntyped = isDeclared && !declaration.type && !ts.getJSDocType(declaration) &&
        (type.is === "unknown" || type.is === "object");
      if (isUntyped) {
        return untyped(
          declaration.name.getText(),
          declaration.parent.getText(),
          isOptional || declaration.getSourceFile().fileName.endsWith("js"),
        );
      }
      return {
        name: symbol.name,
        type: isDeclared && declaration.dotDotDotToken && type.is === "array" ? type.of : type,
        isOptional,
      };
    });
  }

  #maker(
    path: string[],
    signature: ts.Signature,
    isConstructor: boolean,
    depth: number = 0,
  ): Maker {
    return { path, isConstructor, parameters: this.#parameters(signature, depth) };
  }

  #methods(type: ts.Type): Method[] {
    // A factory may return one of the runtime's own types, such as `Disposable`.
    const isOwn = (member: ts.Symbol): boolean =>
      !member.declarations?.every(isOfRuntime) ||
      DISPOSERS.includes(nameOf(member)) && methodsOfStream(type).length === 0;
    const members = type.getProperties().filter((each) => isPublic(each) && isOwn(each));
    const own = members.filter((each) => /^[\w$]+$|^\[Symbol/.test(nameOf(each)))
      .flatMap((each) =>
        this.checker.getTypeOfSymbol(each).getCallSignatures().slice(0, MOST.overloads)
          .map((signature) => ({ name: nameOf(each), parameters: this.#parameters(signature, 0) }))
      );
    const setters = members.filter((each) =>
      each.flags & ts.SymbolFlags.SetAccessor &&
      /^[\w$]+$/.test(each.name)
    )
      .map((each): Method => ({
        name: each.name,
        isSetter: true,
        parameters: [{ name: each.name, type: this.#typeOf(each, 0), isOptional: false }],
      }));
    // The object may itself be a function.
    const calls = type.getCallSignatures().slice(0, 1).map((signature): Method => ({
      name: "call",
      parameters: [
        { name: "this", type: { is: "literal", code: "null" }, isOptional: false },
        ...this.#parameters(signature, 0),
      ],
    }));
    // A dispose of its own comes before the one that it inherits.
    const inherited = methodsOfStream(type).filter(({ name }) =>
      name === "destroy" ? !disposerOf(own) : !own.some((each) => each.name === name)
    );
    return [...own, ...setters, ...calls, ...inherited];
  }

  /** Each exported value by its path, with the static members of a class and the members of a namespace. */
  #exports(file: string): [path: string[], type: ts.Type][] {
    const { checker } = this;
    const source = this.program.getSourceFile(file);
    const module = source &&
      (checker.getSymbolAtLocation(source) ??
        Reflect.get(source, "symbol") as ts.Symbol | undefined);
    if (!module) return [];
    const whole = module.exports?.get(ts.InternalSymbolName.ExportEquals);
    const valueOf = (symbol: ts.Symbol): ts.Type =>
      checker.getTypeOfSymbol(
        symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
      );
    const top = (whole ? [whole] : checker.getExportsOfModule(module)).filter((each) =>
      each === whole || isPublic(each)
    )
      .map((
        each,
      ): [string[], ts.Type] => [[each === whole ? "default" : each.name], valueOf(each)]);
    const inner = top.flatMap(([path, type]) =>
      type.getProperties().filter((each) =>
        isPublic(each) && each.name !== "prototype" && !each.declarations?.every(isOfRuntime)
      )
        .map((each): [string[], ts.Type] => [[...path, each.name], valueOf(each)])
    );
    return [...top, ...inner];
  }

  #callables(file: string): Callable[] {
    return this.#exports(file).flatMap(([path, type]) => {
      const isAbstract = type.symbol?.declarations?.some((each) =>
        ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Abstract
      );
      const constructors = type.getConstructSignatures().filter(({ declaration }) =>
        !isAbstract &&
        !(declaration &&
          ts.getCombinedModifierFlags(declaration) &
            ts.ModifierFlags.NonPublicAccessibilityModifier)
      );
      return (constructors.length > 0 ? constructors : type.getCallSignatures()).slice(
        0,
        MOST.overloads,
      ).map((signature) => {
        const returned = signature.getReturnType();
        // A union has no symbol, so a function that may find nothing is not taken for a factory.
        const gives = this.checker.getAwaitedType(returned) ?? returned;
        return { path, signature, isConstructor: constructors.length > 0, gives };
      });
    });
  }

  unmakeable(file: string): Description[] {
    const made = new Set(this.#classes.keys());
    return this.#exports(file).filter(([, { symbol }]) =>
      symbol && symbol.flags & ts.SymbolFlags.Class && !made.has(symbol)
    )
      .map(([, { symbol }]) => ({ name: symbol.name, declaredAt: "", makers: [], methods: [] }));
  }

  describe(file: string, fixtures: string | undefined): Description[] {
    const callables = this.#callables(file);
    this.#classes = new Map(
      callables.filter(({ isConstructor }) => isConstructor).toReversed().map((
        each,
      ) => [each.gives.symbol, each]),
    );
    const given = fixtures
      ? this.#callables(fixtures).filter(({ path, isConstructor }) =>
        path.length === 1 && !isConstructor
      )
      : [];
    // The objects of two functions may have one interface, and still have no code in common.
    const keyOf = ({ gives: { symbol }, signature, path }: Callable): unknown =>
      isClass(symbol)
        ? symbol
        : signature.declaration?.getSourceFile().fileName + nameOfFunction(signature, path);
    // Every iterator has a dispose.
    const giving = callables.filter(({ gives }) =>
      (gives.symbol || gives.isIntersection()) &&
      !gives.getProperty("next")?.declarations?.every(isOfRuntime) &&
      (methodsOfStream(gives).length > 0 ||
        gives.getProperties().some((each) => DISPOSERS.includes(nameOf(each))))
    );
    // A module may export the methods of one shared object, as a logger does. Each returns that object.
    const forwarding = giving.filter(({ gives, path, isConstructor }) =>
      !isConstructor && gives.getProperty(path.at(-1)!)
    );
    const forwarded = (type: ts.Type): number =>
      new Set(forwarding.filter(({ gives }) => gives === type).map(({ path }) => path.at(-1))).size;
    const makers = giving.filter((each) => !forwarding.includes(each) || forwarded(each.gives) < 3);
    // A class with no public way to make one may have a fixture.
    const others = given.filter(({ gives }) =>
      gives.symbol && !makers.some((each) => each.gives.symbol === gives.symbol)
    );
    const groups = [...Map.groupBy([...makers, ...others], keyOf).values()]
      .map((group) => {
        const main = group.find(({ isConstructor }) => isConstructor) ?? group[0]!;
        return { ...main, group, methods: this.#methods(main.gives) };
      }).filter(({ methods }) => disposerOf(methods));
    return groups.flatMap(({ gives, path, signature, group, methods }): Description | [] => {
      const { symbol } = gives;
      const isSame = (type: ts.Type): boolean => symbol ? type.symbol === symbol : type === gives;
      const declaration = isClass(symbol) ? symbol.declarations?.[0] : signature.declaration;
      if (!declaration) return [];
      const uses = given.filter(({ signature: { parameters: [first] } }) => {
        const type = first && this.checker.getTypeOfSymbol(first);
        return type &&
          (isSame(type) ||
            type.flags & ts.TypeFlags.Any && groups.length === 1);
      });
      const all = new Set([
        ...group,
        ...given.filter((each) => isSame(each.gives)),
      ]);
      return {
        name: isClass(symbol) ? nameOfClass(symbol, path) : nameOfFunction(signature, path),
        declaredAt: placeOf(declaration),
        makers: [...all].filter((each) => !uses.includes(each)).map((each) => ({
          ...this.#maker(each.path, each.signature, each.isConstructor),
          ...given.includes(each) && { isFixture: true },
        })),
        methods: [
          ...methods,
          ...uses.map(({ path, signature }): Method => ({
            name: path[0]!,
            parameters: this.#parameters(signature, 0).slice(1),
            isFixture: true,
          })),
        ],
      };
    });
  }
}

/** The classes of each file. One that is abstract, or has no public constructor, has no maker. */
export function readTypes(
  files: readonly string[],
  fixtures: string | undefined,
  paths: ts.CompilerOptions = {},
): Description[][] {
  const reader = new Reader(
    ts.createProgram([...files, ...fixtures ? [fixtures] : []], { ...OPTIONS, ...paths }),
  );
  return files.map((file) => [...reader.describe(file, fixtures), ...reader.unmakeable(file)]);
}
