/** The flags that the kinds bring, between the command line and the options of `benchmark()`. */
import { UsageError } from "../../sandbox/usage_error.ts";
import type { FlagValues, KindFlag } from "./kind.ts";
import { KINDS } from "./kinds.ts";

export const KIND_FLAGS: Record<string, KindFlag> = Object.assign(
  {},
  ...KINDS.map(({ flags }) => flags),
);

/** The values, from wherever `valueOf` finds them. */
export function flagValues(valueOf: (flag: string, about: KindFlag) => unknown): FlagValues {
  return Object.fromEntries(
    Object.entries(KIND_FLAGS).map(([flag, about]) => [about.option, valueOf(flag, about)]),
  );
}

/** Each flag that was given, as it is typed, with one of its values. */
function given(values: FlagValues): [flag: string, value: string, about: KindFlag][] {
  return Object.entries(KIND_FLAGS).flatMap(([flag, about]) =>
    [Reflect.get(values, about.option) ?? []].flat().filter((value) =>
      value !== "" && value !== false
    )
      .map((
        value,
      ): [string, string, KindFlag] => [
        about.short ? `-${about.short}` : `--${flag}`,
        String(value),
        about,
      ])
  );
}

/** The values as the words of a command line. */
export function flagArguments(values: FlagValues): string[] {
  return given(values).flatMap(([flag, value, about]) => about.value ? [flag, value] : [flag]);
}

export function validateFlags(sources: readonly string[], values: FlagValues): void {
  for (const kind of KINDS) kind.validateFlags?.(sources, values);
  for (const [flag, value, { takes: [valid, what] = [/./] }] of given(values)) {
    if (!valid.test(value)) throw new UsageError(`${flag} takes ${what}, and was given "${value}"`);
  }
}
