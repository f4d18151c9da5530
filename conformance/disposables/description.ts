/** What is known of a class whose objects can be disposed, as plain data. */

/** The members that end an object, as a program spells them. The first that a class has is taken for its dispose. */
export const DISPOSERS = [
  "[Symbol.asyncDispose]",
  "[Symbol.dispose]",
  "dispose",
  "destroy",
  "close",
];

export type Type =
  | { is: "unknown" | "nothing" | "number" | "string" | "boolean" | "bytes" | "date" }
  | { is: "signal" | "emitter" | "target" | "stream" }
  | { is: "literal"; code: string }
  | { is: "union"; of: Type[] }
  | { is: "array" | "promise"; of: Type }
  | { is: "function"; returns: Type }
  /** One with a dispose among its fields is a child. */
  | { is: "object"; fields: Parameter[]; isEmitter?: boolean }
  | { is: "instance"; maker: Maker };

/** A parameter, or a field of an object. */
export interface Parameter {
  name: string;
  type: Type;
  isOptional: boolean;
}

export interface Method {
  name: string;
  parameters: Parameter[];
  /** Set for a function of the fixtures, which takes the object first. */
  isFixture?: true;
  isSetter?: true;
}

/** A constructor, a static factory or a function. */
export interface Maker extends Omit<Method, "name"> {
  /** The name of the export, and then that of its static member. A module that is itself the class has "default". */
  path: string[];
  isConstructor: boolean;
}

export interface Description {
  name: string;
  /** As `file:line`. */
  declaredAt: string;
  makers: Maker[];
  /** With the disposers. */
  methods: Method[];
}

/** What the checking process is told of one class. */
export interface Order extends Description {
  fixtures?: string;
  /** The only folder in which it may write, and the file in which Deno lists each right that was asked for. */
  scratch: string;
  audit: string;
  /** With the right to write there. */
  grants: string[];
}

/** What a result's `tried` has beside the names of the methods that returned. */
export const TRIED = { made: "(made)", judged: "(judged)", held: "(held)" };

/** One that needs an argument, as `close(id)` does, ends something else. A callback is no such argument. */
export const isDisposer = ({ name, parameters, isFixture }: Method): boolean =>
  DISPOSERS.includes(name) && !isFixture &&
  parameters.every(({ isOptional, type }) => isOptional || type.is === "function");

export const disposerOf = (methods: readonly Method[]): Method | undefined =>
  DISPOSERS.map((name) => methods.find((each) => each.name === name && isDisposer(each))).find(
    Boolean,
  );

/** Each of the first three must do the whole job. A `destroy` or a `close` beside them may do less. */
export function disposersOf(methods: readonly Method[]): Method[] {
  const whole = methods.filter((each) => isDisposer(each) && DISPOSERS.indexOf(each.name) < 3);
  return whole.length > 0 ? whole : [disposerOf(methods)!];
}
