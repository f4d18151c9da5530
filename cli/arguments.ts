import { parseArgs } from "node:util";
import { unknownChoice } from "../conformance/loading/nearest.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import type { Arguments, Command } from "./command.ts";
import { invocation } from "./invocation.ts";

export function parse(argv: string[], { flags }: Command): Arguments {
  const options = Object.fromEntries(
    Object.entries(flags).map((
      [name, { value, short }],
    ) => [name, { type: value ? "string" : "boolean", ...short && { short } } as const]),
  );
  // A compiler spells this one with one dash.
  const args = argv.map((word) => word.replace(/^-std=/, "--std=").replace(/^-p=/, "-p"));
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(flags, name)) {
      const valid = [...Object.keys(flags), "help"].map((flag) => `--${flag}`);
      throw new UsageError(unknownChoice("flag", rawName, valid));
    }
    const flag = flags[name]!;
    if (flag.value && (!value || (!inlineValue && value.startsWith("--")))) {
      throw new UsageError(`${rawName} needs a value: ${rawName} ${flag.value}`);
    }
    if (!flag.value && value !== undefined && !name.startsWith("allow-")) {
      throw new UsageError(`${rawName} takes no value`);
    }
    if (flag.value && !flag.multiple && given.has(name)) {
      throw new UsageError(`${rawName} may be given only once`);
    }
    given.set(name, [...given.get(name) ?? [], value ?? ""]);
  }
  return {
    positionals,
    has: (flag) => given.has(flag),
    text: (flag) => given.get(flag)?.[0],
    each: (flag) => given.get(flag) ?? [],
    all: (flag) => (given.get(flag) ?? []).flatMap((value) => value.split(",")),
    percent(flag) {
      const text = given.get(flag)?.[0];
      if (text === undefined || /^\d*\.?\d+%?$/.test(text)) {
        return text === undefined ? text : parseFloat(text);
      }
      throw new UsageError(`--${flag} must be a percentage such as 10 or 2.5, not "${text}"`);
    },
    integer(flag, min, max) {
      const text = given.get(flag)?.[0];
      if (text === undefined) return undefined;
      if (/^-?\d+$/.test(text) && +text >= min && +text <= max) return +text;
      throw new UsageError(`--${flag} must be a whole number from ${min} to ${max}, not "${text}"`);
    },
  };
}

export function help(name: string, { usage, summary, flags, examples, notes }: Command): string {
  const rows = Object.entries({ ...flags, help: { help: "show this" } })
    .map(([flag, { help, value, short }]: [string, Command["flags"][string]]) =>
      `  ${`${short ? `-${short}` : `--${flag}`} ${value ?? ""}`.padEnd(24)}${help}`
    );
  return [
    `Usage: ${invocation(name)} ${usage}`,
    summary,
    `Flags:\n${rows.join("\n")}`,
    ...notes ? [notes] : [],
    `Example:\n${
      examples.map((example) => `  ${invocation(name)} ${example}`.trimEnd()).join("\n")
    }`,
    "Exit codes: 0 all is well; 1 a finding; 2 the command could not do its work, or could not decide.",
  ].join("\n\n");
}
