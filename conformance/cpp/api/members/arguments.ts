/** Chooses the arguments for a declared parameter, by its type and its name. */
import { type GuessId, suggests, withoutPrefix } from "../../guesses.ts";
import { CALLABLES, type Parameter, TEST_TYPES } from "../operation.ts";
import { choice, type Way } from "./builder.ts";
import { BLOCK } from "./common.ts";
import { ELEMENT, isWritable, mayBeHandle, type Signature, type Type } from "./signatures.ts";
import { iterators } from "./iterators.ts";
import type { Surroundings } from "./surroundings.ts";
import { key, text, textFor, wide } from "./texts.ts";

const SIZES = [1, 2, 3, 0, 4, 5, 8, 16, 17, 33, 70];
const BYTE_SIZES = [...SIZES, 100, 1000, 4096, 5000];
const BUFFER = 64;

const resource = (choices: string[], more?: Partial<Parameter>): Way => (builder) =>
  builder.passing("address", builder.add({ role: "resource", choices, ...more }));

export const element: Way = (builder) =>
  builder.passing("Element", `${ELEMENT}(${builder.add({ role: "element" })})`);

/** What a member does with the child that it is given, as far as its name tells. */
function useOf(type: Type, { is, returned }: Surroundings): Parameter["child"] {
  const returnsOther = returned && returned !== type.name && is("joins");
  if (is("removesChild") && !is("addsChild")) return "removes";
  if (is("destroysChild")) return "destroys";
  if (!isWritable(type) && !type.isInteger || is("findsOne")) return "reads";
  // A member that makes a new child from others, as an edge from two nodes, only refers to those.
  return is("addsChild") && !returnsOther ? "adds" : "uses";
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
  const isDoubtful =
    (mayLink || around.hasReceiver && type.isPointer && !type.isConst) && around.is("takesBack") ||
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
    const pairsWith = isCalled("secondOfPair") ? builder.last("number", "index") : undefined;
    // The index may be one into the other object, as in `append(other, start, count)`.
    const of = builder.last("variable");
    const isIndex = isCalled("index") ||
      isFirst && is("indexes") && !type.isValue && !isCalled("value");
    builder.doubting("", isCalled("handle") && hasReceiver && around.givesNumbers);
    if (of !== undefined && (hasSize || hasElements) && !isCalled("flags")) {
      if (start !== undefined && isCalled("end")) {
        return builder.add({ role: "end", of, from: start });
      }
      if (isIndex) return builder.add({ role: is("grows") ? "position" : "index", of, pairsWith });
      if (!is("grows") && !is("sets") && !type.isValue && !isCalled("value") && hasReceiver) {
        return builder.add({
          role: isCalled("length") ? "count" : "index",
          of,
          from: start,
          pairsWith,
        });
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
      pairsWith,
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
    ...(type.fromNothing || stub) && !is("takesBack")
      ? [resource(news, { ...objects, mustBeTaken: true })]
      : [],
    // A child is one object, and no array.
    ...hasLength ? [] : children(type, around),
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
        return type.isReference && !type.isConst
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
