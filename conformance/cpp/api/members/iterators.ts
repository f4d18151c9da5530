import { suggests } from "../../guesses.ts";
import type { Parameter } from "../operation.ts";
import type { OperationBuilder, Way } from "./builder.ts";
import type { Signature } from "./signatures.ts";
import type { Surroundings } from "./surroundings.ts";

/** The ways for the iterators among the parameters, by the index of each. */
export function iterators(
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
