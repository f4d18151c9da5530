/** Chooses the arguments for a parameter, by its type and its name. */
import { type Argument, BLOCK, type Call } from "./call.ts";
import { MEMBER, PARAMETER, plain, PROMISING_TAG } from "./names.ts";
import type { Signature, Type } from "./signatures.ts";

/** What the choice depends on, beside the parameter. */
export interface Surroundings {
  /** The member's name in its plain form. That of a constructor or a factory is empty. */
  verb: string;
  hasReceiver: boolean;
  isOverloaded: boolean;
  /** Whether the class has a public function of this plain name. */
  has(name: RegExp): boolean;
  hasElements: boolean;
  hasSize: boolean;
  isPool: boolean;
  namesFiles: boolean;
  /** For a pool's member that takes a block back. */
  takesBack: boolean;
  /** The short name of a type, and whether the user's own code declares it. */
  alias(name: string): string;
  isOwn(type: Type): boolean;
  valuesOf(enumeration: Type): string[];
  /** The short name of the class, or of one derived from it, that there are calls to make. */
  makeable(type: Type): string | undefined;
}

/** A call that is being put together. */
export class Draft {
  readonly arguments: Argument[] = [];
  readonly marks: Pick<Call, "isDoubtful" | "handsOut" | "takesAllocator"> = {};
  /** The operands of the first size and of the alignment, which say how large a block is. */
  size?: string;
  alignment?: string;

  add(argument: Argument): string {
    return `$a${this.arguments.push(argument) - 1}`;
  }

  /** The index of the last operand that has one of these roles. */
  last(...roles: Argument["role"][]): number | undefined {
    const index = this.arguments.findLastIndex(({ role, isElement }) =>
      roles.includes(role) && !isElement
    );
    return index < 0 ? undefined : index;
  }

  /** `code`, with the call marked as one whose precondition we cannot know. */
  doubting(code: string): string {
    this.marks.isDoubtful = true;
    return code;
  }
}

/** Adds the operands for one argument to a call, and gives the argument's code. */
export type Way = (draft: Draft) => string;

export const ELEMENT = "testing::Element";
const SIZES = [1, 2, 3, 0, 4, 5, 8, 16, 17, 33, 70];
const BYTE_SIZES = [...SIZES, 100, 1000, 4096, 5000];
const BUFFER = 64;
const TEXTS = [
  "x",
  "",
  "some text",
  "<a b='c'>d<e/></a>",
  "[1,2]",
  "a text that is longer than most buffers inside an object; ".repeat(5),
];

const choice = (choices: string[], more?: Partial<Argument>): Way => (draft) =>
  draft.add({ role: "choice", choices, ...more });
const asConst = (code: string): string => `testing::asConst(${code})`;
export const element: Way = (draft) => `${ELEMENT}(${draft.add({ role: "value" })})`;

export function text(
  name: string,
  { verb, namesFiles }: Pick<Surroundings, "verb" | "namesFiles">,
): Way {
  const literals = (texts: string[]): Way =>
    choice(texts.map((each) => `+${JSON.stringify(each)}`), {
      lengths: texts.map(({ length }) => length),
    });
  const paths = ["testing::scratchFile()", "testing::newPath()", '+"missing/file"'];
  if (PARAMETER.mode.test(name)) return literals(["r", "r+", "w"]);
  if (PARAMETER.folder.test(name)) {
    return choice(["testing::scratchFolder()", ...paths.slice(1)], { lengths: [9, 9, 9] });
  }
  if (PARAMETER.path.test(name) || /open|load|save|file/.test(verb) || verb === "" && namesFiles) {
    return choice(paths, { lengths: [9, 9, 9] });
  }
  return literals(
    /sql|query|queries/.test(name) ? ["select 1", "create table if not exists t(a)", "x"] : TEXTS,
  );
}

/** The expressions that make one of our own types, or `undefined` for any other type. */
export function ours({ name }: Pick<Type, "name">): Way | undefined {
  if (name === ELEMENT) return element;
  if (name === "testing::Source") return (draft) => `${name}(${draft.add({ role: "value" })})`;
  return /^testing::\w+$/.test(name) ? (draft) => `${name}{${element(draft)}}` : undefined;
}

function integer(type: Type, name: string, isFirst: boolean, around: Surroundings): Way[] {
  const { verb, hasReceiver, hasSize, hasElements, isPool, isOverloaded, takesBack } = around;
  if (type.name === "bool") return [choice(["false", "true"])];
  if (/^(w?char|char\d+_t)$/.test(type.name)) return [() => `static_cast<${type.name}>('x')`];
  const files = (more?: Partial<Argument>): Way => (draft) =>
    draft.add({
      role: "resource",
      choices: ["testing::lentDescriptor()", "testing::newDescriptor()"],
      ...more,
    });
  if (PARAMETER.descriptor.test(name)) return [files()];
  const operand = (draft: Draft): string => {
    const [buffer, start] = [draft.arguments.at(-1), draft.last("index", "position")];
    const block = draft.last("block");
    if (takesBack && block !== undefined) {
      return `$a${block}.${PARAMETER.alignment.test(name) ? "alignment" : "count"}`;
    }
    if (PARAMETER.alignment.test(name)) {
      return draft.alignment = draft.add({
        role: "number",
        numbers: [8, 1, 2, 4, 16, 64],
        aligns: draft.last("number") ?? -1,
      });
    }
    if (buffer?.lengths && (PARAMETER.length.test(name) || name.length < 2)) {
      return draft.add({ role: "length", from: draft.arguments.length - 1 });
    }
    const grows = MEMBER.grows.test(verb);
    // The index may be one into the other object, as in `append(other, start, count)`.
    const of = draft.last("object") ?? 0;
    const isIndex = PARAMETER.index.test(name) ||
      isFirst && MEMBER.indexes.test(verb) && !type.isValue;
    if (PARAMETER.handle.test(name) && hasReceiver) draft.doubting("");
    if (draft.arguments[of]?.role === "object" && (hasSize || hasElements)) {
      if (start !== undefined && PARAMETER.end.test(name)) {
        return draft.add({ role: "end", of, from: start });
      }
      if (isIndex) return draft.add({ role: grows ? "position" : "index", of });
      const isValue = type.isValue || /val|item|key/.test(name);
      if (!grows && !isValue && hasReceiver && !/^set/.test(verb)) {
        return draft.add({
          role: PARAMETER.length.test(name) ? "count" : "index",
          of,
          from: start,
        });
      }
    }
    const numbers = isIndex
      ? [0, 1]
      : /flag|mode/.test(name)
      ? [0, 1, 2, 3, 6, 66]
      : isPool && !hasReceiver
      ? [64, 16, 32, 256, 4096]
      : hasElements && !isPool
      ? SIZES
      : BYTE_SIZES;
    const number = draft.add({ role: "number", numbers });
    draft.size ??= number;
    return number;
  };
  const cast: Way = (draft) =>
    isOverloaded && type.name !== "int"
      ? `static_cast<${type.name}>(${operand(draft)})`
      : operand(draft);
  // Any int that a class is given to hold may be a descriptor. A trial run tells.
  const mayBeDescriptor = type.name === "int" && /^(|reset|assign|attach|operator=)$/.test(verb) &&
    !hasElements;
  return mayBeDescriptor ? [cast, files({ mustBeTaken: true })] : [cast];
}

function pointer(type: Type, name: string, around: Surroundings): Way[] {
  const { verb, alias, hasReceiver, has } = around;
  const it = type.name === "void" || type.isInteger || type.isFloat ? type.name : alias(type.name);
  const resource =
    (choices: string[], lengths: number[], more?: Partial<Argument>): Way => (draft) =>
      draft.add({ role: "resource", choices, lengths, isExact: true, ...more });
  if (type.isOutPointer) {
    return [
      (draft) => (draft.marks.handsOut = true, `testing::slot<${type.isInteger ? "char" : it}>()`),
    ];
  }
  if (around.takesBack) {
    return [(draft) => `${draft.add({ role: "block", type: BLOCK })}.template take<${it}>()`];
  }
  if (type.isFunction) return [() => `&testing::Function<${it}>::call`];
  if (type.isSubject) {
    return [(draft) => draft.doubting(`&${draft.add({ role: "object" })}`)];
  }
  if (type.name === "_IO_FILE") {
    return [
      resource(["testing::lentFile()", 'std::fopen(testing::scratchFile(), "r+")'], [], {
        lengths: undefined,
      }),
    ];
  }
  if (type.name === "char" && type.isConst) {
    const own: Way[] = MEMBER.takesOwnText.test(verb) && has(/^cstr$/)
      ? [
        (draft) =>
          `$a0.c_str()${(draft.add({ role: "choice", choices: ["0"], lengths: [0] }), "")}`,
      ]
      : [];
    return [text(name, around), ...own];
  }
  if (!type.isClass && !type.isEnum) {
    const cell = type.name === "void" ? "char" : it;
    const buffers = [
      `testing::buffer<${cell}, ${hasReceiver}>()`,
      `new ${cell}[${BUFFER}]()`,
      `(${cell}*)std::calloc(${BUFFER}, sizeof(${cell}))`,
    ];
    const all = [
      ...buffers.map((each) => cell === "char" ? `testing::withText(${each})` : each),
      `new ${cell}()`,
    ];
    const way = resource(all, [BUFFER, BUFFER, BUFFER, 1]);
    return [type.name === "void" ? (draft) => `static_cast<void*>(${way(draft)})` : way];
  }
  const made = around.makeable(type);
  const stub = made && made !== it ? made : undefined;
  const news = type.fromNothing || stub
    ? [`testing::lent<${stub ?? it}, 3>()`, `new ${stub ?? it}()`, ...stub ? [] : [`new ${it}[3]`]]
    : undefined;
  if (ours(type)) return [resource(news!, [3, 1, 3])];
  const isLinked = hasReceiver && !type.isConst && around.isOwn(type) && !type.isPlain;
  return [
    ...made
      ? [(draft: Draft): string => {
        // The class may fill a plain struct with pointers that the caller is to free.
        if (type.isPlain && !type.isConst && hasReceiver) draft.marks.handsOut = true;
        const code = `&${draft.add({ role: "variable", type: made })}`;
        return isLinked ? draft.doubting(code) : code;
      }]
      : [],
    ...news ? [resource(news, [3, 1, 3], { mustBeTaken: true })] : [],
  ];
}

/** Another object of the class, by reference or by value. */
function object(type: Type, { verb, has }: Surroundings): Way[] {
  const maySelf = /^(operator=|swap)$/.test(verb) ||
    MEMBER.takesOwnText.test(verb) && has(/^cstr$/) || undefined;
  const copied: Way = (draft) => asConst(draft.add({ role: "object", maySelf }));
  const moved: Way = (draft) => `std::move(${draft.add({ role: "object", isMoved: true })})`;
  if (!type.isReference) return type.isRvalue ? [moved] : [copied, moved];
  if (type.isConst) return [copied];
  return [(draft) => {
    const other = draft.add({ role: "object", maySelf: verb === "swap" || undefined });
    return /^(operator=|swap|splice|merge)$/.test(verb) ? other : draft.doubting(other);
  }];
}

function value(type: Type, name: string, around: Surroundings): Way[] {
  const { verb, alias, hasReceiver } = around;
  const isCopied = type.isReference ? type.isConst : !type.isRvalue;
  const own: Way[] =
    type.isValue && isCopied && hasReceiver && MEMBER.takesOwnElement.test(verb) && around.hasSize
      ? [(draft) => {
        const index = draft.add({ role: "index", of: 0, isElement: true });
        // The standard does not forbid it here, but does not plainly allow it either.
        if (verb === "resize") draft.doubting("");
        return asConst(around.has(/^begin$/) ? `*testing::nth($a0, ${index})` : `$a0[${index}]`);
      }]
      : [];
  if (type.isInteger || type.isFloat || type.isEnum) {
    if (type.isReference && !type.isConst) {
      return [() => `*testing::lent<${alias(type.name)}, 1>()`];
    }
    if (type.isFloat) return [() => `static_cast<${type.name}>(1.5)`, ...own];
    if (type.isInteger) return [...integer(type, name, false, around), ...own];
    const values = around.valuesOf(type).map((each) => `${alias(type.name)}::${each}`);
    return [choice(values.length > 0 ? values : [`${alias(type.name)}()`])];
  }
  if (type.isFunction) return [() => `testing::Function<${alias(type.name)}>::call`];
  if (/nullptr/.test(type.name)) return [() => "nullptr"];
  if (type.name === "std::nullopt_t") return [() => "std::nullopt"];
  const temporary = ours(type);
  // A member that we do not know may keep a reference to its argument, so that gets a variable.
  const isKept = type.isReference &&
    (!type.isConst || !MEMBER.grows.test(verb) && !MEMBER.isAlwaysLegal.test(verb));
  if (temporary && !isKept) {
    return [type.isReference ? (draft) => asConst(temporary(draft)) : temporary, ...own];
  }
  const made = around.makeable(type);
  if (!made) return own;
  const isDoubtful = PROMISING_TAG.test(type.name) ||
    type.isReference && !type.isConst && hasReceiver && around.isOwn(type) && !type.isPlain;
  return [(draft) => {
    const variable = draft.add({ role: "variable", type: made });
    if (isDoubtful) draft.doubting("");
    if (/allocator</.test(type.name)) draft.marks.takesAllocator = true;
    if (type.isReference && !type.isConst && type.isPlain && hasReceiver) {
      draft.marks.handsOut = true;
    }
    return type.isReference
      ? type.isConst ? asConst(variable) : variable
      : `std::move(${variable})`;
  }, ...own];
}

/** The ways for the iterators among the parameters, by the index of each. */
function iterators(
  { parameters }: Signature,
  { verb, has, alias }: Surroundings,
): Map<number, Way[]> {
  const isKnown = MEMBER.takesIterators.test(verb);
  const found = parameters.flatMap(({ resolved, type, isRange }, index) =>
    isRange || resolved?.isIterator && (!resolved.isPointer || /iter/i.test(type) ||
          isKnown && (index === 0 || verb === "erase"))
      ? index
      : []
  );
  const ways = new Map<number, Way[]>(found.map((index) => [index, []]));
  if (!has(/^begin$/)) return ways;
  const nth = (argument: (draft: Draft) => Argument): Way[] => [(draft) => {
    const of = draft.last("object")!;
    const code = `testing::nth($a${of}, ${draft.add({ ...argument(draft), of })})`;
    return isKnown ? code : draft.doubting(code);
  }];
  for (let at = 0; at < found.length; at++) {
    const index = found[at]!;
    const isPair = found[at + 1] === index + 1;
    const removes = /^(erase|extract|replace)$/.test(verb) && at === 0 ||
      verb === "splice" && at > 0;
    if (isPair && removes) {
      ways.set(index, nth(() => ({ role: "position" })));
      ways.set(found[++at]!, nth((draft) => ({ role: "end", from: draft.last("position") })));
    } else if (isPair && (found.length - at) % 2 === 0) {
      // A range comes from another object of the class, or from an array.
      if (verb !== "" && !MEMBER.grows.test(verb) && verb !== "replace") break;
      const type = parameters[index]!.resolved;
      const array =
        type?.isPointer && type.isConst && type.fromNothing && !parameters[index]!.isRange
          ? [`testing::lent<${alias(type.name)}, 3>()`]
          : [];
      ways.set(index, [
        (draft) => `${draft.add({ role: "object" })}.begin()`,
        ...array.map((each) => () => each),
      ]);
      ways.set(found[++at]!, [
        (draft) => `$a${draft.last("object")}.end()`,
        ...array.map((each) => () => `${each} + 3`),
      ]);
    } else if (verb !== "" && !parameters[index]!.isRange && (isKnown || found.length === 1)) {
      const isAtElement = removes || !isKnown || verb.endsWith("after");
      ways.set(
        index,
        nth(() => ({
          role: isAtElement ? "index" : "position",
          margin: Number(verb === "eraseafter"),
        })),
      );
    }
  }
  return ways;
}

/** For each parameter, the ways to give it an argument. One that we cannot make has none. */
export function waysFor(signature: Signature, around: Surroundings): Way[][] {
  const forIterators = iterators(signature, around);
  return signature.parameters.map(({ resolved: type, name: given }, index) => {
    const name = plain(given?.replace(/^(a|p|the|in)(?=[A-Z])/, "") ?? "");
    if (forIterators.has(index)) return forIterators.get(index)!;
    if (!type) return [];
    if (type.isPointer) {
      // A reference to a pointer lets the class hand one out, and we cannot know what it expects there.
      return type.isReference && !type.isConst ? [] : pointer(type, name, around);
    }
    if (type.isSmartPointer && !type.isSubject) {
      const made = type.fromNothing ? around.alias(type.name) : around.makeable(type);
      return made ? [() => `std::unique_ptr<${made}>(new ${made}())`] : [];
    }
    if (type.isList) {
      const [each] = value({ ...type, isReference: false, isValue: false }, "", {
        ...around,
        hasSize: false,
        hasElements: false,
        isOverloaded: true,
      });
      return each
        ? [
          (draft) =>
            `std::initializer_list<${around.alias(type.name)}>{${each(draft)}, ${each(draft)}}`,
        ]
        : [];
    }
    if (type.isSubject || type.isBase && (type.isReference || type.isRvalue)) {
      return object(type, around);
    }
    if (type.isInteger && index === 0 && !type.isReference) {
      return [
        ...integer(type, name, true, around),
        ...value(type, name, around).slice(1).filter(() => type.isValue),
      ];
    }
    return value(type, name, around);
  });
}
