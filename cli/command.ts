import { plain } from "../report/escape.ts";

export const EXIT = { ok: 0, finding: 1, error: 2, interrupted: 130 } as const;

export interface Flag {
  help: string;
  /** The name of its value in the help. Without one, it is a switch. */
  value?: string;
  multiple?: true;
  /** Its one-letter form. */
  short?: string;
}

/** A parsed command line. */
export interface Arguments {
  positionals: string[];
  has(flag: string): boolean;
  text(flag: string): string | undefined;
  /** Each value as it was given, and all of them split at commas. */
  each(flag: string): string[];
  all(flag: string): string[];
  percent(flag: string): number | undefined;
  /** Throws unless the value is a whole number within the limits. */
  integer(flag: string, min: number, max: number): number | undefined;
}

export interface Command {
  usage: string;
  summary: string;
  flags: Record<string, Flag>;
  /** Arguments to show after the command's name. */
  examples: string[];
  /** More help, after the flags. */
  notes?: string;
  /** Returns the exit code. */
  run(args: Arguments): Promise<number>;
}

/** One line for the user on standard error, where it cannot disturb `--json`. */
export function say(message: string): void {
  console.error("%s", plain(message));
}

/** The same for a message that may quote a compiler's errors, each on a line that starts with two spaces. */
export function sayLines(message: string): void {
  message.split(/\n(?= {2})/).forEach(say);
}
