/** What a user can say about a header, beside its path. */
import type { KindFlag } from "../kinds/kind.ts";
import { UsageError } from "../../sandbox/usage_error.ts";
import { CPP_ENDING, HEADER_ENDING } from "./project/file_names.ts";

/** The options for a C++ header. An adapter header needs none of the names. */
export interface HeaderOptions {
  /** Its class template, or a class with all its arguments. */
  type?: string;
  /** The class template of its weak pointer. */
  weak?: string;
  /** The class that the objects of an intrusive pointer or an observer derive from. */
  base?: string;
  /** The class template of a pointer that does not own, and becomes null when its object dies. */
  observer?: string;
  /** For a class that is not a template, an expression that makes one. */
  make?: string;
  /** Folders to search for headers, as `-I` gives them. */
  includeDirs?: readonly string[];
  /** Macros, as `-D` gives them. */
  defines?: readonly string[];
  /** The language standard, such as `c++20`. */
  std?: string;
  /** A `compile_commands.json` to take flags from, or its folder. */
  buildPath?: string;
  /** Patterns for the qualified names of classes and members to leave out. */
  exclude?: readonly string[];
  /** A header of functions that make and use the classes. */
  fixtures?: string;
  /** Makes the hazard `exception-safety` a failure. */
  strict?: boolean;
  /** Builds and checks everything again, and caches no result. */
  noCache?: boolean;
  /** For a thread-safe class, the most preemptions in a schedule. */
  preemptions?: number | string;
  /** The most schedules for each rule about threads. */
  schedules?: number | string;
  /** One schedule to replay, as a failure prints it. */
  schedule?: string;
}

const TEMPLATE: KindFlag["takes"] = [/^(::)?\w+(::\w+)*$/, "a name such as my::Ref, with no <T>"];
const CLASS: KindFlag["takes"] = [
  /^[\w:]+(<[\w:<>,*&()[\] -]*>)?(::\w+)*$/,
  "a name such as my::Ref or my::Buffer<int>",
];

export const HEADER_FLAGS: Record<string, KindFlag & { option: keyof HeaderOptions }> = {
  "type": {
    option: "type",
    value: "NAME",
    takes: CLASS,
    help: "the class, or the C++ class template, to check",
  },
  "weak": {
    option: "weak",
    value: "NAME",
    takes: TEMPLATE,
    help: "its weak pointer, if it has one",
  },
  "base": {
    option: "base",
    value: "NAME",
    takes: CLASS,
    help: "what the objects of an intrusive pointer or an observer derive from",
  },
  "observer": {
    option: "observer",
    value: "NAME",
    takes: TEMPLATE,
    help: "in place of --type, a pointer that becomes null when its object dies",
  },
  "make": {
    option: "make",
    value: "EXPR",
    help: "for a class that is not a template, an expression that makes one",
  },
  "include-dir": {
    option: "includeDirs",
    short: "I",
    value: "DIR",
    multiple: true,
    help: "a folder to search for headers; may be repeated",
  },
  "define": {
    option: "defines",
    short: "D",
    value: "MACRO",
    multiple: true,
    takes: [/^[A-Za-z_]\w*($|[=(])/, "NAME or NAME=VALUE"],
    help: "NAME or NAME=VALUE; may be repeated",
  },
  "std": {
    option: "std",
    value: "STANDARD",
    takes: [/^(c|gnu)\+\+\w\w$/, "a standard such as c++20"],
    help: "the C++ standard, also as -std=c++20 (c++17)",
  },
  "build-path": {
    option: "buildPath",
    short: "p",
    value: "DIR",
    help: "a build folder with compile_commands.json; with no header, check the whole project",
  },
  "exclude": {
    option: "exclude",
    value: "PATTERN",
    multiple: true,
    help:
      "leave out the classes or members with these names, as in my::detail::* or Poller.start; may be repeated",
  },
  "fixtures": {
    option: "fixtures",
    value: "FILE",
    help: "a header or a module of your own functions that make and use the classes",
  },
  "strict": {
    option: "strict",
    help: "fail a C++ class whose fault needs a bad_alloc or a throwing element",
  },
  "no-cache": { option: "noCache", help: "build and check all C++ again, and cache no result" },
  "preemptions": {
    option: "preemptions",
    value: "N",
    takes: [/^\d{1,3}$/, "a whole number, such as 3"],
    help: "for threads, try every schedule with up to this many (2)",
  },
  "schedules": {
    option: "schedules",
    value: "N",
    takes: [/^[1-9]\d{0,14}$/, "a whole number from 1"],
    help: "the most schedules for each rule about threads",
  },
  "schedule": {
    option: "schedule",
    value: "TEXT",
    takes: [
      /^(copy|release|lock|write):\d+:[123]+$/,
      "the text that a failure prints, such as copy:4:1221",
    ],
    help: "replay this schedule",
  },
};

export function validateHeaderOptions(sources: readonly string[], options: HeaderOptions): void {
  const isFolder = (name: string): boolean => !/\.[cm]?[jt]sx?$/.test(name);
  const isForThreads = (flag: string): boolean => /^(sched|pre)/.test(flag);
  for (const [flag, { option, short }] of Object.entries(HEADER_FLAGS)) {
    const applies = flag === "no-cache" || flag === "strict" ||
      // These are for the classes of a module too.
      ["type", "exclude", "fixtures"].includes(flag) && sources.length > 0 ||
      !!options.buildPath && (sources.length === 0 || sources.some(isFolder)) ||
      sources.some((name) =>
        HEADER_ENDING.test(name) || CPP_ENDING.test(name) || /\/[^./]+$/.test(name) ||
        (name.startsWith("cpp-") && isForThreads(flag))
      );
    if (applies || !String(options[option] ?? "")) continue;
    throw new UsageError(
      `${
        short ? `-${short}` : `--${flag}`
      } is for a C++ header, such as one whose name ends in .h or .hpp`,
    );
  }
  if (options.observer && (options.type || options.weak || options.make)) {
    throw new UsageError("--observer names the class itself, so it goes with --base alone");
  }
}
