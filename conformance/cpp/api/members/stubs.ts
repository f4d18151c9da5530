/** A class that derives from an abstract one, or from one that is only meant as a base, so that one can be made. */
import { type Class, type Declarations, isStandard, type Method } from "../../read/declarations.ts";
import { isType } from "../../read/names.ts";

export interface Stub {
  type: string;
  definition: string;
  hasDefaultConstructor: boolean;
}

/** The pure virtual functions of `owner` that no class on the way to it overrides. */
export function pureFunctions(all: Declarations, owner: Class): Method[] {
  const functions = [...all.withBases([owner]).keys()].flatMap((each) => all.membersOf(each))
    .filter((each) => each.is === "function").filter(({ result }) => result);
  return [
    ...Map.groupBy(
      functions,
      ({ name, parameters }) =>
        `${name} ${parameters.map(({ type }) => type.replace(/\s|\w+::/g, ""))}`,
    ).values(),
  ]
    .map(([nearest]) => nearest!).filter(({ marks }) => marks.includes("pure"));
}

/** The stub for `owner`, if it needs one. Each pure function returns a default value. A template needs its `instance`. */
export function stubFor(all: Declarations, owner: Class, instance: string = ""): Stub | undefined {
  const given = instance.match(/^[^<]*<([^<>]*)>$/)?.[1]?.split(",").map((each) => each.trim());
  if (owner.template?.length !== given?.length || !owner.isDefinition || isStandard(owner)) {
    return undefined;
  }
  const pure = pureFunctions(all, owner);
  const special = all.membersOf(owner).filter((each) => each.is === "function")
    .filter(({ result, marks }) => !result && !marks.includes("delete"));
  const [destructors, constructors] = [true, false].map((is) =>
    special.filter(({ name }) => name.startsWith("~") === is)
  );
  const isOnlyBase = [destructors!, constructors!].some((some) =>
    some.some(({ access }) => access === "protected") && !some.some(({ isPublic }) => isPublic)
  );
  if (pure.length === 0 && !isOnlyBase) return undefined;
  let namespace = owner.scope;
  while (!all.isNamespace(namespace)) namespace = namespace.replace(/(::)?\w+$/, "");
  const [name, base] = [
    `Concrete${owner.name}${given?.join("").replace(/\W/g, "") ?? ""}`,
    given ? `::${instance}` : `${owner.scope && `::${owner.scope}`}::${owner.name}`,
  ];
  const parameters = (owner.template ?? []).map(({ name, type }, index) =>
    isType(type)
      ? `  using ${name} = ${given![index]};`
      : `  static constexpr ${type} ${name} = ${given![index]};`
  );
  // An override hides the other overloads of its name.
  const shown = [...new Set(pure.map(({ name }) => name))].filter((name) => {
    const own = all.membersOf(owner).filter((each) => each.name === name);
    return own.some((each) => !pure.includes(each as Method)) &&
      own.every(({ access }) => access !== "private");
  }).map((name) => `  using ${base}::${name};`);
  const overrides = pure.map(({ name, result, parameters, marks, piece }) => {
    const body = /&$/.test(result!)
      ? "std::abort();"
      : `using Result = ${result}; return Result();`;
    const pointers = parameters.flatMap(({ type }, index) =>
      type.endsWith("*") ? `pointer${index}` : []
    );
    const list = parameters.map(({ type }, index) =>
      type.endsWith("*") ? `${type} pointer${index}` : type
    ).concat(/[(,]\s*\.\.\.\s*\)/.test(piece.text) ? "..." : []).join(", ");
    const keeps = pointers.length > 0 ? `::testing::received(${pointers.join(", ")}); ` : "";
    return `  ${result} ${name}(${list})${
      marks.includes("const") ? " const" : ""
    } noexcept override { ${keeps}${body} }`;
  });
  const namespaces = namespace.split("::").filter(Boolean);
  return {
    type: [...namespaces, name].join("::"),
    hasDefaultConstructor: constructors!.length === 0 ||
      constructors!.some(({ parameters }) =>
        parameters.every((each) => each.default !== undefined)
      ),
    definition: [
      `${namespaces.map((each) => `namespace ${each} { `).join("")}struct ${name} : ${base} {`,
      `  ${name}() = default;`,
      `  template <class A, class... More, class = typename std::enable_if<!std::is_base_of<${base}, typename std::decay<A>::type>::value>::type>`,
      `  explicit ${name}(A&& first, More&&... more) : ${base}(std::forward<A>(first), std::forward<More>(more)...) {}`,
      ...parameters,
      ...shown,
      ...overrides,
      `};${" }".repeat(namespaces.length)}`,
    ].join("\n"),
  };
}
