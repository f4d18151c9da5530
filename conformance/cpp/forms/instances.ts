/** Chooses the arguments of a class template that is no pointer. */
import { SIGNS, suggests } from "../guesses.ts";
import { isType } from "../read/names.ts";
import { fullName, type Parameter } from "../read/declarations.ts";
import type { Named } from "./form.ts";

/** Whether the class keeps its elements in raw memory, and never runs a constructor or a destructor there. */
function isForPlainData({ all, classes }: Named): boolean {
  const code = [...all.withBases(classes).keys()].flatMap((
    each,
  ) => [each, ...all.definitionsOf(each)]);
  return all.mentions(SIGNS.copiesBits.code, code) &&
    !all.mentions(SIGNS.buildsElements.code, code);
}

/** The values of a template's parameter, if it is a bool or an enum. */
function valuesOf({ all, classes }: Named, { type }: Parameter): string[] {
  if (type === "bool") return ["false", "true"];
  return all.lookUp(type, classes[0]?.scope).flatMap((each) =>
    each.is === "enum"
      ? each.values.filter((value) => !suggests(value, "isSentinel")).map((value) =>
        `::${fullName(each)}::${value}`
      )
      : []
  );
}

/** A class beside the template that has the members which the template uses of this parameter, such as `Room<4>` for `Option::places`. */
function optionFor({ all, classes }: Named, { name }: Parameter): string | undefined {
  const [owner] = classes;
  const code = owner?.piece.body ? all.outline.code.slice(...owner.piece.body) : "";
  const used = [...code.matchAll(new RegExp(`\\b${name}\\s*::\\s*(?:template\\s+)?(\\w+)`, "g"))]
    .map(([, member]) => member);
  const option = used.length > 0 &&
    all.own().find((each) =>
      each.is === "class" && each !== owner && each.scope === owner!.scope && !each.arguments &&
      (each.template ?? []).every((parameter) => !isType(parameter.type) || parameter.default) &&
      used.every((member) => all.membersOf(each).some(({ name }) => name === member))
    );
  if (!option || option.is !== "class") return undefined;
  const given = option.template?.filter((each) => !each.default).map(({ type }) =>
    type === "bool" ? "true" : "4"
  );
  return `::${fullName(option)}${given ? `<${given.join(", ")}>` : ""}`;
}

/** The usual instance with another value for each bool and enum, unless that would be a promise about the elements. */
export function withOtherOptions(named: Named): string[] {
  const parameters = named.type.includes("<") || named.all.lookUp(named.type)[0]?.is !== "class"
    ? []
    : named.classes[0]?.template ?? [];
  const others = parameters.map((each) => {
    const values = suggests(each.name ?? "", "promisesOfElements") ? [] : valuesOf(named, each);
    const usual = each.default
      ? values.findIndex((value) => value.split("::").at(-1) === each.default!.split("::").at(-1))
      : 0;
    return usual < 0 ? [] : values.toSpliced(usual, 1);
  });
  const count = Math.min(2, Math.max(0, ...others.map(({ length }) => length)));
  return Array.from(
    { length: count },
    (_, nth) => instancesOf(named, others.map((each) => each[nth] ?? each[0]))[0]!,
  );
}

/** The class with all its arguments. The first of these that compiles is checked. `chosen` has values for some parameters. */
export function instancesOf(named: Named, chosen: (string | undefined)[] = []): string[] {
  const element = "testing::Element";
  const { all, type, classes, of } = named;
  const [alias] = all.lookUp(type);
  // A fixture may say which arguments the user wants.
  const fixed = all.functionsIn("ownbench", /./).map(({ result, template }) => !template && result)
    .find((result) =>
      result && /^[\w:]+ ?<.*>$/.test(result) && all.classesOf(result, "ownbench")[0] === classes[0]
    );
  if (fixed && classes[0]) return [fixed];
  const parameters = alias?.is === "alias" ? alias.template : classes[0]?.template;
  if (!parameters || type.includes("<")) return [of(element).replace(/\bT\b/g, element)];
  const takesSignature = classes.some((each) => /\(.*\)/.test(each.arguments?.[0] ?? ""));
  const wanted = parameters.filter((each, index) =>
    each.default === undefined || index <= chosen.findLastIndex(Boolean) ||
    index === 0 && isType(each.type) &&
      suggests(each.name ?? "", "element")
  );
  const instance = (element: string, signature: string, callable: string): string =>
    of(
      wanted.map((each, index) => {
        const { name = "" } = each;
        if (chosen[index]) return chosen[index];
        if (each.default && index > 0) {
          const earlier = wanted.slice(0, index).map(({ name }) => name);
          return each.default.replace(/(?<!::)\b\w+/g, (word) =>
            earlier.includes(word) ? element : word);
        }
        if (each.type.startsWith("template")) {
          return "std::vector";
        }
        const value = valuesOf(named, each)[0] ?? (index > 0 ? optionFor(named, each) : undefined);
        if (value) {
          return value;
        }
        if (!isType(each.type)) {
          return wanted.some(({ type }) =>
              isType(type)
            )
            ? "4"
            : "64";
        }
        if (takesSignature && index === 0 || suggests(name, "signature")) return signature;
        if (suggests(name, "callable")) return callable;
        if (suggests(name, "allocator")) return `std::allocator<${element}>`;
        if (suggests(name, "character")) return "char";
        return each.isPack && index === 0
          ? `${element}, ${element === "int" ? "char" : "int"}`
          : each.isPack
          ? "int"
          : element;
      }).join(", "),
    );
  const usual = instance(element, "int()", "testing::Callable");
  const plainOne = instance("int", "void()", "testing::Action");
  const ours = isForPlainData(named) && usual.includes(element)
    ? [plainOne, usual]
    : [usual, plainOne];
  // A parameter whose own members are used is no element. The project may have an alias that gives it a value.
  const needsMore = wanted.some(({ name, default: given }) =>
    name && !given && !suggests(name, "allocator") &&
    (all.mentions(new RegExp(`\\b${name}\\s*::`), classes) ||
      parameters.some((each) => each.default?.includes(`${name}::`)))
  );
  const theirs = classes[0]
    ? all.aliasesOf(classes[0]).slice(0, 1).map((each) => `::${fullName(each)}`)
    : [];
  // The one parameter may stand for a function's type, whatever it is called.
  const forFunction = wanted.length === 1 && isType(wanted[0]!.type) ? [of("void()")] : [];
  return [...new Set([...needsMore ? [...theirs, ...ours] : [...ours, ...theirs], ...forFunction])];
}
