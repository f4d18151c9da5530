/** Chooses the arguments for a declared parameter, by its type and its name. */
import { type GuessId, suggests, TEXTS, withoutPrefix } from "../../guesses.ts";
import { CALLABLES, type Parameter, TEST_TYPES } from "../operation.ts";
import type { OperationBuilder, Way } from "./builder.ts";
import { BLOCK } from "./common.ts";
import { ELEMENT, isWritable, mayBeHandle, type Signature, type Type } from "./signatures.ts";

/** What the choice depends on, beside the parameter. */
export interface Surroundings {
  /** Whether a guess holds for the member's name. None does for a constructor or a factory. */
  is(id: GuessId): boolean;
  isMaker: boolean;
  hasReceiver: boolean;
  isOverloaded: boolean;
  /** Whether the class has a public function of this name. */
  has(name: string): boolean;
  hasElements: boolean;
  hasSize: boolean;
  isPool: boolean;
  /** Whether a text that it takes is a path, whatever that is called. */
  takesPaths: boolean;
  takesInput: boolean;
  /** Whether some member may hand out a number that stands for something. */
  givesNumbers: boolean;
  /** Whether the class is an owner with no destructor. */
  isHandle: boolean;
  /** The short names of the children that fit a parameter. "Contents" are children with no members to call. */
  childrenLike(type: Type): { alias: string; isContents: boolean }[];
  /** The code for an array of plain structs whose elements differ. */
  arrayOf(type: Type): string | undefined;
  /** For a pool's member that takes a block back. */
  takesBlock: boolean;
  /** The short name of a type, and whether it is a class of the standard library. */
  alias(name: string): string;
  isStandard(type: Type): boolean;
  valuesOf(enumeration: Type): string[];
  /** The short name of the class, or of one derived from it, that there are operations to make. */
  makeable(type: Type): string | undefined;
}

const SIZES = [1, 2, 3, 0, 4, 5, 8, 16, 17, 33, 70];
const BYTE_SIZES = [...SIZES, 100, 1000, 4096, 5000];
const BUFFER = 64;

const choice = (choices: string[], lengths?: number[]): Way => (builder) =>
  builder.add({ role: "choice", choices, lengths });

const resource = (choices: string[], more?: Partial<Parameter>): Way => (builder) =>
  builder.passing("address", builder.add({ role: "resource", choices, ...more }));

export const element: Way = (builder) =>
  builder.passing("Element", `${ELEMENT}(${builder.add({ role: "element" })})`);

type TextSort = NonNullable<Parameter["sort"]> | "fileMode" | "folder" | "path";

/** The sort of text that a parameter of this name takes. */
export function textFor(name: string, { takesPaths, takesInput, is }: Surroundings): TextSort {
  if (takesInput && !takesPaths && suggests(name, "url")) return "url";
  if (is("findsOne") && !takesPaths) return "name";
  const sort = (["fileMode", "folder", "path", "query", "format"] as const).find((each) =>
    suggests(name, each)
  );
  return sort ??
    (takesPaths && !suggests(name, "contents")
      ? "path"
      : suggests(name, "key")
      ? "name"
      : takesInput
      ? "input"
      : "any");
}

/** One of many different keys, so that a long run of calls fills a map. */
const key = (type: string, hasLength: boolean = true): Way => (builder) => {
  const number = builder.add({ role: "number", numbers: [...Array(24).keys()] });
  const code = `(${type}*)testing::key(${number})`;
  return !hasLength
    ? code
    : builder.add({ role: "choice", choices: [code], lengths: [3], isExact: true });
};

/** A file with some input in it, a new one, one that cannot be, and the one that an earlier call wrote: whole, cut short or changed. */
const path: Way = (builder) => {
  const text = builder.add({ role: "text", sort: "input" });
  const length = builder.add({ role: "length", from: builder.last("text") });
  const place = builder.add({
    role: "number",
    numbers: [32, 0, 1, 2, 4, 8, 16, 24, 40, 48, 56, 63],
    isFlags: true,
  });
  const [input, written] = [`testing::fileWith(${text}, ${length})`, '"repro-new"'];
  const choices = [
    ...[
      "testing::newPath()",
      "testing::newPath()",
      '"missing/file"',
      "testing::scratchFile()",
      input,
      input,
      input,
    ],
    ...[written, written, `testing::damaged(${place}, true)`, `testing::damaged(${place}, false)`],
  ];
  return builder.add({
    role: "choice",
    choices,
    lengths: choices.map(() => 9),
    files: { isNew: 1, isWritten: 7 },
  });
};

export function text(sort: TextSort): Way {
  if (sort === "path") return path;
  if (sort === "folder") {
    return choice(["testing::scratchFolder()", "testing::newPath()", '"missing/file"'], [9, 9, 9]);
  }
  if (sort !== "fileMode") return (builder) => builder.add({ role: "text", sort });
  return choice(
    TEXTS.fileMode.map((each) => JSON.stringify(each)),
    TEXTS.fileMode.map(({ length }) => length),
  );
}

export const wide = (way: Way): Way => (builder) => `testing::wide(${way(builder)})`;

/** What a member does with the child that it is given, as far as its name tells. */
function useOf(type: Type, { is }: Surroundings): Parameter["child"] {
  if (is("removesChild") && !is("addsChild")) return "removes";
  if (is("destroysChild")) return "destroys";
  if (!isWritable(type) && !type.isInteger || is("findsOne")) return "reads";
  return is("addsChild") ? "adds" : "uses";
}

/** Children of this type, or of one derived from it, passed as `type` takes them. */
function children(type: Type, around: Surroundings): Way[] {
  const { is, hasReceiver, isHandle } = around;
  const takesOwnContents = !is("forbidsOwnContents") &&
    (!type.isPointer || is("sets") || is("takesOwnText") || is("grows"));
  const fitting = around.childrenLike(type).filter(({ isContents }) =>
    hasReceiver && (!isContents || takesOwnContents)
  );
  return fitting.map(({ alias, isContents }) => (builder) => {
    const variable = builder.add({
      role: "variable",
      type: alias,
      mode: isWritable(type) ? "mutate" : "borrow",
      child: isContents ? "reads" : useOf(type, around),
    });
    builder.doubting(
      "",
      !isContents && (is("rearranges") || isHandle && (is("fillsBlank") || is("initializes"))),
    );
    return type.isPointer
      ? `&${variable}`
      : isWritable(type)
      ? variable
      : builder.asConst(variable);
  });
}

/** The way to make one of our own types, or `undefined` for any other type. */
export function ours(name: string): Way | undefined {
  const type = TEST_TYPES.find((each) => name === `testing::${each}`);
  if (type === "Element") return element;
  return type &&
    ((builder) =>
      builder.passing(
        type,
        type === "Source"
          ? `${name}(${builder.add({ role: "element" })})`
          : builder.passing("callback", `${name}{${element(builder)}}`),
      ));
}

/** A variable of the class `alias`, passed as `type` takes it. */
export function newVariable(alias: string, type: Type, more?: Partial<Parameter>): Way {
  const mode = !type.isPointer && !type.isReference ? "move" : type.isConst ? "borrow" : "mutate";
  return (builder) => {
    const variable = builder.add({ role: "new variable", type: alias, mode, ...more });
    if (type.isPointer) return builder.passing("address", `&${variable}`);
    return mode === "move"
      ? `std::move(${variable})`
      : mode === "borrow"
      ? builder.asConst(variable)
      : variable;
  };
}

const isCallable = ({ name }: Type): boolean =>
  /function</.test(name) || CALLABLES.some((each) => name === `testing::${each}`);

/** An object of another class, which the member may link to its own object. */
function otherObject(alias: string, type: Type, around: Surroundings): Way {
  const mayLink = around.hasReceiver && (type.isPointer || type.isReference) && !type.isConst &&
    !type.isPlain && !around.isStandard(type);
  const isDoubtful = mayLink && around.is("takesBack") ||
    !type.isPointer && suggests(type.name, "promisingTag");
  const way = newVariable(alias, type, { mayLink: mayLink || undefined });
  return (builder) => {
    if (type.isAllocator) builder.passes.add("allocator");
    if (isCallable(type)) builder.passes.add("callback");
    return builder.doubting(way(builder), isDoubtful);
  };
}

function integer(type: Type, name: string, isFirst: boolean, around: Surroundings): Way[] {
  const { is, isMaker, hasReceiver, hasSize, hasElements, isPool, isOverloaded, takesBlock } =
    around;
  const isCalled = (id: GuessId): boolean => suggests(name, id);
  if (type.name === "bool") return [choice(["false", "true"])];
  if (/^(w?char|char\d+_t)$/.test(type.name)) return [() => `static_cast<${type.name}>('x')`];
  const descriptors = ["testing::lentDescriptor()", "testing::newDescriptor()"];
  if (isCalled("descriptor")) return [resource(descriptors)];
  const number: Way = (builder) => {
    const { parameters } = builder;
    const [start, block] = [builder.last("index", "position"), builder.last("block")];
    if (takesBlock && block !== undefined) {
      return `$${block}.${isCalled("alignment") ? "alignment" : "count"}`;
    }
    if (isCalled("alignment")) {
      const aligns = builder.last("number") ?? -1;
      return builder.alignment = builder.add({
        role: "number",
        numbers: [8, 1, 2, 4, 16, 64],
        aligns,
      });
    }
    const { lengths, role } = parameters.at(-1) ?? {};
    if ((lengths || role === "text") && (isCalled("length") || name.length < 2)) {
      return builder.add({ role: "length", from: parameters.length - 1 });
    }
    // The index may be one into the other object, as in `append(other, start, count)`.
    const of = builder.last("variable");
    const isIndex = isCalled("index") ||
      isFirst && is("indexes") && !type.isValue && !isCalled("value");
    builder.doubting("", isCalled("handle") && hasReceiver && around.givesNumbers);
    if (of !== undefined && (hasSize || hasElements)) {
      if (start !== undefined && isCalled("end")) {
        return builder.add({ role: "end", of, from: start });
      }
      if (isIndex) return builder.add({ role: is("grows") ? "position" : "index", of });
      if (!is("grows") && !is("sets") && !type.isValue && !isCalled("value") && hasReceiver) {
        return builder.add({ role: isCalled("length") ? "count" : "index", of, from: start });
      }
    }
    const numbers = isIndex
      ? [0, 1]
      : isCalled("flags")
      ? [0, 1, 2, 3, 6, 66]
      : isPool && !hasReceiver
      ? [64, 16, 32, 256, 4096]
      : hasElements && !isPool
      ? SIZES.filter((each) => each > 0 || !isCalled("capacity") && !is("capacity"))
      : BYTE_SIZES;
    const code = builder.add({
      role: "number",
      numbers,
      isFlags: isIndex || isCalled("flags") || undefined,
    });
    builder.size ??= code;
    return code;
  };
  const cast: Way = (builder) =>
    isOverloaded && type.name !== "int"
      ? `static_cast<${type.name}>(${number(builder)})`
      : number(builder);
  const mayBeDescriptor = type.name === "int" && isFirst && (isMaker || is("takesHandle")) &&
    !hasElements;
  const handles = isCalled("handle") ? children(type, around) : [];
  return [
    cast,
    ...mayBeDescriptor ? [resource(descriptors, { mustBeTaken: true })] : [],
    ...handles,
  ];
}

function pointer(
  type: Type,
  name: string,
  declared: string,
  next: Signature["parameters"][number] | undefined,
  around: Surroundings,
): Way[] {
  const hasLength = !!next?.resolved?.isInteger && !next.resolved.isPointer &&
    suggests(withoutPrefix(next.name ?? "n"), "length");
  const { is, alias, hasReceiver, has } = around;
  const it = type.name === "void" || type.isInteger || type.isFloat ? type.name : alias(type.name);
  const takesKeys = hasReceiver && (is("grows") || is("sets") || is("takesBack"));
  if (type.isOutPointer || type.isOutReference) {
    const slot = `testing::slot<${type.isToConst ? "const " : ""}${it}>()`;
    return [(builder) => (builder.outputs.push(slot), type.isOutPointer ? slot : `*${slot}`)];
  }
  if (around.takesBlock) {
    return [
      (builder) =>
        `${builder.add({ role: "block", type: BLOCK, mode: "mutate" })}.template take<${it}>()`,
    ];
  }
  if (type.isFunction) {
    return [
      suggests(name, "comparator")
        ? () => `&testing::Function<${it}>::compare`
        : suggests(name, "equality")
        ? () => `&testing::Function<${it}>::equal`
        : (builder) => builder.passing("callback", `&testing::Function<${it}>::call`),
      ...around.isMaker && !suggests(`${name} ${declared}`, "destroyer") ? [() => "nullptr"] : [],
    ];
  }
  if (type.isChecked) {
    const ways = children(type, around);
    return ways.length > 0 ? ways : [
      (builder) => builder.doubting(builder.passing("address", `&${builder.addObject("mutate")}`)),
    ];
  }
  if (type.name === "_IO_FILE") {
    const withInput: Way = (builder) => {
      const input = text("input")(builder);
      const length = builder.add({ role: "length", from: builder.last("text") });
      const opened = `std::fopen(testing::fileWith(${input}, ${length}), "r+")`;
      return resource([`testing::lentFileWith(${input}, ${length})`, opened])(builder);
    };
    return [withInput];
  }
  if (type.name === "char" && type.isConst) {
    const sort = textFor(name, around);
    // A length that follows must fit the object's own text, which may be empty.
    const own: Way = (builder) => (choice(['""'], [0])(builder), "$0.c_str()");
    // A key that a value follows is ours, so that the value can be what the object holds for that key.
    const mayBeOwn = !hasLength && sort !== "path" && (sort !== "name" || !next);
    const [second = text(sort)] = is("takesOwnText") && has("c_str")
      ? [own]
      : mayBeOwn
      ? children(type, around)
      : [];
    return [text(sort), second, ...takesKeys && sort === "name" ? [key("const char")] : []];
  }
  if (type.name === "wchar_t" && type.isConst) return [wide(text(textFor(name, around)))];
  const isBytes = type.name === "void" || /char$/.test(type.name);
  if (isBytes && type.isConst && hasLength) {
    const bytes = text(around.takesInput ? "input" : suggests(name, "key") ? "name" : "any");
    const keys = takesKeys && suggests(name, "key") ? [key(`const ${it}`)] : [];
    return [(builder) => `(const ${it}*)${bytes(builder)}`, ...keys];
  }
  if (
    /char$/.test(type.name) && around.takesInput && !type.isConst && !is("readsInto") &&
    !suggests(name, "output")
  ) {
    // A parser may work in place, and keep pointers into its input.
    return [
      (builder) =>
        `(${it}*)testing::copyOf(${text(suggests(name, "url") ? "url" : "input")(builder)})`,
    ];
  }
  // C often leaves the const off a key.
  const isKey = isBytes && hasLength && hasReceiver && around.isHandle &&
    (suggests(name, "key") ||
      type.name !== "void" && (is("addsChild") || is("findsOne") || is("removesChild")));
  if (isKey) {
    return [
      (builder) => `(${it}*)testing::copyOf(${text("name")(builder)})`,
      ...takesKeys ? [key(it)] : [],
    ];
  }
  if (!type.isClass && !type.isEnum) {
    const cell = type.name === "void" ? "char" : it;
    const buffers = [
      `testing::buffer<${cell}, ${hasReceiver}>()`,
      `new ${cell}[${BUFFER}]()`,
      `(${cell}*)std::calloc(${BUFFER}, sizeof(${cell}))`,
    ].map((each) => cell === "char" ? `testing::withText(${each})` : each);
    const lengths: Partial<Parameter> = { lengths: [BUFFER, BUFFER, BUFFER, 1], isExact: true };
    const way = resource([...buffers, `new ${cell}()`], lengths);
    if (type.name === "void") {
      // What a container of C is given may be its to free. Once that is known to be so, we lend it nothing.
      const lent = hasReceiver && !hasLength ? key("void", false) : undefined;
      return [(builder) => {
        const first = lent?.(builder) ?? buffers[0]!;
        return `static_cast<void*>(${
          resource([first, ...buffers.slice(1), "new char()"], lengths)(builder)
        })`;
      }];
    }
    const rising = type.isConst ? [choice([`testing::rising<${it}>()`], [BUFFER])] : [];
    return [(builder) => {
      // The member may store a descriptor or a handle there. Each such parameter gets the next buffer.
      const earlier = builder.outputs.length;
      if (mayBeHandle(type) && !type.isConst) {
        builder.outputs.push(`testing::buffer<${cell}, ${hasReceiver}>(${earlier})`);
      }
      return way(builder);
    }, ...rising];
  }
  const made = around.makeable(type);
  const stub = made && made !== it ? made : undefined;
  const news = [
    `testing::lent<${stub ?? it}, 3>()`,
    `new ${stub ?? it}()`,
    ...stub ? [] : [`new ${it}[3]`],
    ...type.isPlain && !stub ? [`(${it}*)std::calloc(1, sizeof(${it}))`] : [],
  ];
  const objects = { lengths: [3, 1, 3, 1], isExact: true } as Partial<Parameter>;
  if (ours(type.name)) {
    return [(builder) => builder.passing("Element", resource(news, objects)(builder))];
  }
  const array = hasLength && around.arrayOf(type);
  const ways = [
    ...array ? [choice([array], [8])] : made ? [otherObject(made, type, around)] : [],
    ...type.fromNothing || stub ? [resource(news, { ...objects, mustBeTaken: true })] : [],
    ...children(type, around),
  ];
  // A pointer to options or to an allocator may often be null. If it may not, the program is discarded.
  return ways.length === 0 && type.isClass ||
      around.isHandle && (around.isMaker || is("initializes"))
    ? [...ways, () => `(${it}*)nullptr`]
    : ways;
}

/** Another object of the class, by reference or by value. */
function object(type: Type, { is, has }: Surroundings): Way[] {
  const maySelf = is("assigns") || is("swaps") || is("takesOwnText") && has("c_str") || undefined;
  const copied: Way = (builder) => builder.asConst(builder.addObject("borrow", { maySelf }));
  const moved: Way = (builder) => `std::move(${builder.addObject("move")})`;
  if (!type.isReference) return type.isRvalue ? [moved] : [copied, moved];
  if (type.isConst) return [copied];
  return [
    (builder) =>
      builder.doubting(
        builder.addObject("mutate", { maySelf: is("swaps") || undefined }),
        !is("changesAnother"),
      ),
  ];
}

function value(type: Type, name: string, around: Surroundings): Way[] {
  const { is, alias, hasReceiver } = around;
  const isCopied = type.isReference ? type.isConst : !type.isRvalue;
  const ownElement: Way = (builder) => {
    const index = builder.add({ role: "index", of: 0, isElement: true });
    const code = around.has("begin") ? `*testing::nth($0, ${index})` : `$0[${index}]`;
    return builder.doubting(builder.asConst(code), is("resizes"));
  };
  const own = type.isValue && isCopied && hasReceiver && is("takesOwnElement") && around.hasSize
    ? [ownElement]
    : [];
  if (type.isInteger || type.isFloat || type.isEnum) {
    if (type.isReference && !type.isConst) {
      const lent = `testing::lent<${alias(type.name)}, 1>()`;
      return [(builder) => (mayBeHandle(type) && builder.outputs.push(lent), `*${lent}`)];
    }
    if (type.isFloat) return [() => `static_cast<${type.name}>(1.5)`, ...own];
    if (type.isInteger) return [...integer(type, name, false, around), ...own];
    const values = around.valuesOf(type).map((each) => `${alias(type.name)}::${each}`);
    return [choice(values.length > 0 ? values : [`${alias(type.name)}()`])];
  }
  if (type.isFunction) {
    return [
      (builder) => builder.passing("callback", `testing::Function<${alias(type.name)}>::call`),
    ];
  }
  if (/nullptr/.test(type.name)) return [() => "nullptr"];
  if (type.name === "std::nullopt_t") return [() => "std::nullopt"];
  const temporary = ours(type.name);
  if (own.length === 0 && (isCopied || type.isReference)) own.push(...children(type, around));
  // A member that we do not know may keep a reference to its argument, so that gets a variable.
  const isKept = type.isReference && (!type.isConst || !is("grows") && !is("isAlwaysLegal"));
  if (temporary && !isKept) {
    return [
      type.isReference ? (builder) => builder.asConst(temporary(builder)) : temporary,
      ...own,
    ];
  }
  const made = around.makeable(type);
  return [...made ? [otherObject(made, type, around)] : [], ...own];
}

/** The ways for the iterators among the parameters, by the index of each. */
function iterators(
  { parameters }: Signature,
  { is, isMaker, has, alias }: Surroundings,
): Map<number, Way[]> {
  const isKnown = is("takesIterators");
  const found = parameters.flatMap(({ resolved, type, isRange }, index) =>
    isRange || resolved?.isIterator &&
        (!resolved.isPointer || suggests(type.replace(/[*&]/g, ""), "iterator") ||
          isKnown && (index === 0 || is("erases")))
      ? index
      : []
  );
  const ways = new Map<number, Way[]>(found.map((index) => [index, []]));
  if (!has("begin")) return ways;
  const nth = (
    place: (builder: OperationBuilder) => Omit<Parameter, "mode">,
  ): Way[] => [(builder) => {
    const of = builder.last("variable")!;
    return builder.doubting(
      `testing::nth($${of}, ${builder.add({ ...place(builder), of })})`,
      !isKnown,
    );
  }];
  for (let at = 0; at < found.length; at++) {
    const index = found[at]!;
    const isPair = found[at + 1] === index + 1;
    const removes = at === 0 ? is("removes") : is("splices");
    if (isPair && removes) {
      ways.set(index, nth(() => ({ role: "position" })));
      ways.set(found[++at]!, nth((builder) => ({ role: "end", from: builder.last("position") })));
    } else if (isPair && (found.length - at) % 2 === 0) {
      // A range comes from another object of the class, or from an array.
      if (!isMaker && !is("grows") && !is("replaces")) break;
      const { resolved: type, isRange } = parameters[index]!;
      const array = type?.isPointer && type.isConst && type.fromNothing && !isRange
        ? [`testing::lent<${alias(type.name)}, 3>()`]
        : [];
      ways.set(index, [
        (builder) => builder.passing("range", `${builder.addObject("mutate")}.begin()`),
        ...array.map((each): Way => (builder) => builder.passing("range", each)),
      ]);
      ways.set(found[++at]!, [
        (builder) => `$${builder.last("variable")}.end()`,
        ...array.map((each) => () => `${each} + 3`),
      ]);
    } else if (!isMaker && !parameters[index]!.isRange && (isKnown || found.length === 1)) {
      const role = removes || !isKnown || is("actsAfter") ? "index" : "position";
      ways.set(index, nth(() => ({ role, margin: Number(is("erasesAfter")) })));
    }
  }
  return ways;
}

/** For each parameter, the ways to give it an argument. One that we cannot make has none. */
export function waysFor(signature: Signature, around: Surroundings): Way[][] {
  const forIterators = iterators(signature, around);
  return signature.parameters.map(
    ({ resolved: type, name: given = "", type: declared }, index): Way[] => {
      const name = withoutPrefix(given);
      if (forIterators.has(index)) return forIterators.get(index)!;
      if (!type) return [];
      if (type.isPointer) {
        // Through a reference to a pointer, the class may hand out what we would have to free, or expect that there.
        return type.isOutReference && !type.isConst
          ? []
          : pointer(type, name, declared, signature.parameters[index + 1], around);
      }
      if (type.isSmartPointer && !type.isChecked) {
        const made = type.fromNothing ? around.alias(type.name) : around.makeable(type);
        return made
          ? [(builder) => builder.passing("ownership", `std::unique_ptr<${made}>(new ${made}())`)]
          : [];
      }
      if (type.isList) {
        const [each] = value({ ...type, isReference: false, isValue: false }, "", {
          ...around,
          hasSize: false,
          hasElements: false,
          isOverloaded: true,
        });
        const list: Way = (builder) =>
          builder.passing(
            "list",
            `std::initializer_list<${around.alias(type.name)}>{${each!(builder)}, ${
              each!(builder)
            }}`,
          );
        return each ? [list] : [];
      }
      if (type.isChecked || type.isBase && (type.isReference || type.isRvalue)) {
        return object(type, around);
      }
      if (type.isInteger && index === 0 && !type.isReference) {
        return [
          // With no value beside it, the number in `insert(int)` is the value.
          ...integer(type, name, signature.parameters.length > 1 || !around.is("grows"), around),
          ...value(type, name, around).slice(1).filter(() => type.isValue),
        ];
      }
      return value(type, name, around);
    },
  );
}
