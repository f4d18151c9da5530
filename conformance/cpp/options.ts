/** What a user can say about a header, beside its path. */
import { UsageError } from "../../sandbox/usage_error.ts";

/** The options for a C++ header. An adapter header needs none of the names. */
export interface HeaderOptions {
  /** The class template of its pointer. */
  type?: string;
  /** That of its weak pointer. */
  weak?: string;
  /** The class that an intrusive pointer's objects derive from. */
  base?: string;
}

export const HEADER_FLAGS: Record<keyof HeaderOptions, { value: string; help: string }> = {
  type: { value: "NAME", help: "for a C++ header, the class template of its pointer" },
  weak: { value: "NAME", help: "its weak pointer, if it has one" },
  base: { value: "NAME", help: "the class that an intrusive pointer's objects derive from" },
};

export const HEADER_ENDING = /\.(h|hh|hpp|hxx)$/i;

/** The options for a header, from wherever `valueOf` finds them. */
export function headerOptions(valueOf: (name: keyof HeaderOptions) => unknown): HeaderOptions {
  const names = Object.keys(HEADER_FLAGS) as (keyof HeaderOptions)[];
  return Object.fromEntries(
    names.map((name) => [name, valueOf(name)]).filter(([, value]) => value),
  );
}

/** The same as the words of a command line. */
export function headerArguments(options: HeaderOptions): string[] {
  return Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]);
}

export function validateHeaderOptions(names: readonly string[], options: HeaderOptions): void {
  for (const flag of ["type", "weak", "base"] as const) {
    const name = options[flag];
    if (name === undefined) continue;
    if (!names.some((name) => HEADER_ENDING.test(name))) {
      throw new UsageError(
        `--${flag} is for a C++ header, whose name ends in .h, .hh, .hpp or .hxx`,
      );
    }
    // Only a base may be a template's instance, such as Counted<int>.
    if (!(flag === "base" ? /^[\w:]+(<[\w:<>, ]*>)?$/ : /^(::)?\w+(::\w+)*$/).test(name)) {
      throw new UsageError(
        `--${flag} takes a name such as my::Ref, with no <T>, and was given "${name}"`,
      );
    }
  }
}
