/** Describes the classes of a module that has been imported. That finds what no type shows, such as a dispose that is inherited in plain JavaScript. */
import { EventEmitter } from "node:events";
import * as streams from "node:stream";
import {
  type Description,
  disposerOf,
  DISPOSERS,
  type Method,
  type Parameter,
} from "./description.ts";
import { untyped } from "./guesses.ts";

const OF_RUNTIME: unknown[] = [
  Object,
  Function,
  EventEmitter,
  EventTarget,
  ...Object.values(streams),
].map((each) => Object(each).prototype);

function parametersOf(source: string, start: RegExp): Parameter[] {
  const from = source.match(start);
  const list = from
    ? source.slice(from.index! + from[0].length).match(
      /^((?:[^(){}]|\{(?:[^{}]|\{[^{}]*\})*\}|\([^()]*\))*)\)/,
    )?.[1] ?? ""
    : "";
  const names = list.replace(/\/\*[^]*?\*\//g, "").match(
    /(?<=(?:^|,)\s*)(\{(?:[^{}]|\{[^{}]*\})*\}|[\w$]+)/g,
  ) ?? [];
  return names.filter((name, at) =>
    !names.slice(0, at).some((each) => each.startsWith("{") && each.includes(name))
  ).map((name) => untyped(name, source, true));
}

function methodsOf(prototype: object): Method[] {
  const methods = new Map<string, Method>();
  for (let link = prototype; link; link = Object.getPrototypeOf(link)) {
    for (const key of Reflect.ownKeys(link)) {
      const { value } = Object.getOwnPropertyDescriptor(link, key)!;
      const name = key === Symbol.dispose
        ? "[Symbol.dispose]"
        : key === Symbol.asyncDispose
        ? "[Symbol.asyncDispose]"
        : String(key);
      // A stream's own asyncDispose waits for it to finish, so `destroy` is the plain way to end one.
      const isOwn = !OF_RUNTIME.includes(link) || name === "destroy" || name === "write" ||
        name === "end";
      const isPublic = DISPOSERS.includes(name) ||
        /^[a-z$][\w$]*(?<!_)$/i.test(name) && name !== "constructor" &&
          !(name in EventEmitter.prototype);
      if (typeof value !== "function" || !isOwn || !isPublic) continue;
      methods.getOrInsert(name, { name, parameters: parametersOf(String(value), /\(/) });
    }
  }
  return [...methods.values()];
}

/** `file` stands for the place of each, which a running module does not know. */
export function survey(module: Record<string, unknown>, file: string): Description[] {
  const values = (object: unknown): [string, unknown][] =>
    Object.entries(Object.getOwnPropertyDescriptors(Object(object))).map((
      [name, { value }],
    ) => [name, value]);
  const exported = [
    ...Object.entries(module).map(([name, value]) => ({ path: [name], value })),
    ...values(module.default).map(([name, value]) => ({ path: ["default", name], value })),
  ].filter(({ path, value }) =>
    typeof value === "function" && value.prototype && !OF_RUNTIME.includes(value.prototype) &&
    /^[\w$]+$/.test(path.at(-1)!) && !/^_|_$/.test(path.at(-1)!)
  );
  return [...Map.groupBy(exported, ({ value }) => value as new () => object)].flatMap(
    ([made, [first]]) => {
      const methods = methodsOf(made.prototype);
      const source = String(made);
      const parameters = parametersOf(
        source,
        source.startsWith("class") ? /\bconstructor\s*\(/ : /\(/,
      );
      return disposerOf(methods)
        ? {
          // A bundler may have shortened the name of the class, but not that of its export.
          name: first!.path.at(-1) === "default" && made.name || first!.path.at(-1)!,
          declaredAt: `${file}:1`,
          methods,
          makers: [{ path: first!.path, isConstructor: true, parameters }],
        }
        : [];
    },
  );
}
