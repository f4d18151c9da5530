import { CHECKED, type Parameter, type Passed } from "../operation.ts";

/** The parameters of an operation that is being written, and what they show about it. */
export class OperationBuilder {
  readonly parameters: Parameter[] = [];
  readonly passes = new Set<Passed>();
  readonly outputs: string[] = [];
  /** Whether an argument gives the operation a precondition that we cannot know. */
  isDoubtful = false;
  /** The code of the first size and of the alignment, which say how large a block is. */
  size?: string;
  alignment?: string;

  /** Adds a parameter, and gives its placeholder. */
  add({ mode = "value", ...rest }: Omit<Parameter, "mode"> & Partial<Parameter>): string {
    return `$${this.parameters.push({ ...rest, mode }) - 1}`;
  }

  /** Adds a parameter that takes an object of the class itself. */
  addObject(mode: Parameter["mode"], more?: Partial<Parameter>): string {
    return this.add({ role: "variable", type: CHECKED, mode, ...more });
  }

  /** The index of the last parameter that has one of these roles. */
  last(...roles: Parameter["role"][]): number | undefined {
    const index = this.parameters.findLastIndex(({ role, isElement }) =>
      roles.includes(role) && !isElement
    );
    return index < 0 ? undefined : index;
  }

  /** `code`, with the operation marked as doubtful if `applies`. */
  doubting(code: string, applies: boolean = true): string {
    this.isDoubtful ||= applies;
    return code;
  }

  /** `code`, with a note of what it passes. */
  passing(what: Passed, code: string): string {
    this.passes.add(what);
    return code;
  }

  /** An argument that the class can only copy. */
  asConst(code: string): string {
    return this.passing("copy", `testing::asConst(${code})`);
  }
}

/** Adds the parameters for one argument, and gives the argument's code. */
export type Way = (builder: OperationBuilder) => string;

export const choice = (choices: string[], lengths?: number[]): Way => (builder) =>
  builder.add({ role: "choice", choices, lengths });
