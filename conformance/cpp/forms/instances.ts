/** Chooses the arguments of a class template that is no pointer. */
import { SIGNS, suggests } from "../guesses.ts";
import { isType } from "../read/names.ts";
import { fullName } from "../read/declarations.ts";
import type { Named } from "./form.ts";

/** Whether the class keeps its elements in raw memory, and never runs a constructor or a destructor there. */
function isForPlainData({ all, classes }: Named): boolean {
  const code = [...all.withBases(classes).keys()].flatMap((
    each,
  ) => [each, ...all.definitionsOf(each)]);
  return all.mentions(SIGNS.copiesBits.code, code) &&
    !all.mentions(SIGNS.buildsElements.code, code);
}

/** The class with all its arguments. The first of these that compiles is checked. */
export function instancesOf(named: Named, element: string = "testing::Element"): string[] {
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
    each.default === undefined ||
    index === 0 && isType(each.type) &&
      suggests(each.name ?? "", "element")
  );
  const instance = (element: string, signature: string, callable: string): string =>
    of(
      wanted.map((each, index) => {
        const { name = "" } = each;
        if (each.type.startsWith("template")) return "std::vector";
        if (!isType(each.type)) {
          return each.type === "bool"
            ? "false"
            : wanted.some(({ type }) => isType(type))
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
  return [...new Set(needsMore ? [...theirs, ...ours] : [...ours, ...theirs])];
}
