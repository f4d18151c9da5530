/** Describes the classes of a module that has been imported. That finds what no type shows, such as a dispose that is inherited in plain JavaScript. */
import { EventEmitter } from "node:events";
import { tmpdir } from "node:os";
import process from "node:process";
import * as streams from "node:stream";
import { fileURLToPath } from "node:url";
import { onUncaught } from "../../sandbox/uncaught.ts";
import { importModule } from "../loading/load.ts";
import { MOST_RICHNESS } from "./arguments.ts";
import {
  type Description,
  disposerOf,
  DISPOSERS,
  type Maker,
  type Method,
  type Parameter,
} from "./description.ts";
import { suggests, untyped } from "./guesses.ts";
import { newSurroundings, run } from "./run.ts";
import { lineOf } from "./steps.ts";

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

/** A running module does not know its lines, so each is declared at the first. */
type Found = Omit<Description, "declaredAt">;

interface Export {
  path: string[];
  value: (new () => object) & (() => object);
}

function functionsOf(module: Record<string, unknown>): Export[] {
  const members = Object.entries(Object.getOwnPropertyDescriptors(Object(module.default)));
  const all = [
    ...Object.entries(module).map(([name, value]) => ({ path: [name], value })),
    ...members.map(([name, { value }]) => ({ path: ["default", name], value })),
  ].filter(({ path, value }) =>
    typeof value === "function" && !OF_RUNTIME.includes(value.prototype ?? {}) &&
    /^[\w$]+$/.test(path.at(-1)!) && !/^_|_$/.test(path.at(-1)!)
  );
  return [...Map.groupBy(all, ({ value }) => value).values()].map(([first]) => first!);
}

/** A bundler may have shortened the name of a function, but not that of its export. */
const nameOf = ({ path, value }: Export): string =>
  path.at(-1) === "default" && value.name || path.at(-1)!;

function makerOf({ path, value }: Export, isConstructor: boolean): Maker {
  const source = String(value);
  const parameters = parametersOf(source, source.startsWith("class") ? /\bconstructor\s*\(/ : /\(/);
  return { path, isConstructor, parameters };
}

/** Calls a function, to see whether what it returns has a dispose. */
async function asFactory(exported: Export): Promise<Found | undefined> {
  const makers = [makerOf(exported, false)];
  const spelling = { calleeOf: () => "make", done: "", keeps: () => true };
  const sofar = { makers, methods: [{ name: "dispose", parameters: [] }] };
  for (const richness of [4, 8, MOST_RICHNESS]) {
    const line = lineOf(["make", richness, richness], sofar, spelling);
    const { it } = await run([line], { make: exported.value, ...newSurroundings() });
    const methods = Object(it) === it ? methodsOf(it as object) : [];
    if (disposerOf(methods)) return { name: nameOf(exported), makers, methods };
  }
}

export async function survey(url: string): Promise<Description[]> {
  process.chdir(tmpdir());
  const functions = functionsOf(await importModule(url));
  const found: Found[] = functions.map((each) => ({
    name: nameOf(each),
    makers: [makerOf(each, true)],
    methods: methodsOf(each.value.prototype),
  })).filter(({ methods }) => disposerOf(methods));
  // What a factory has started may throw at any time.
  onUncaught(() => {});
  // A call may hang, and would then cost the classes their verdicts.
  for (const each of found.length > 0 ? [] : functions) {
    const factory = suggests(nameOf(each), "maker") && await asFactory(each);
    if (factory) found.push(factory);
  }
  return found.map((each) => ({ ...each, declaredAt: `${fileURLToPath(url)}:1` }));
}
