/** The part that each function plays in the life of an owner with no destructor. */
import { SIGNS, suggests } from "../../guesses.ts";
import { commentOn } from "../../read/comments.ts";
import type { Declarations, Method } from "../../read/declarations.ts";
import { type Handle, isEnder, startersAmong } from "../../read/functions.ts";
import type { Member, Operation } from "../operation.ts";
import { isConstructor, isStatic } from "./overloads.ts";
import type { Signature } from "./signatures.ts";

export class Lifetimes {
  constructor(
    readonly all: Declarations,
    readonly handle: Handle | undefined,
    readonly own: readonly Signature[],
  ) {}

  of({ method, parameters, free }: Signature): Member["lifetime"] {
    const { handle, own } = this;
    if (!handle || isStatic(method) || isConstructor(method)) return undefined;
    const starters = handle.isPointer ? [] : startersAmong(own.flatMap((each) => each.free ?? []));
    if (free && starters.includes(free)) return "starts";
    if (parameters.length === 0 && suggests(method.name, "counts")) return "shares";
    const ends = free
      ? isEnder(free)
      : parameters.length === 0 && suggests(method.name, "endsOwner");
    return ends ? "ends" : undefined;
  }

  /** Of the functions that may end the owner, the likeliest has the lowest rank. */
  rankOf(signature: Signature): number {
    const { parameters, method: { name } } = signature;
    return this.of(signature) !== "ends"
      ? 0
      : parameters.length + 2 - Number(suggests(name, "endsFirst")) +
        2 * Number(suggests(name, "endsLast"));
  }

  /** The function that is to be called before this one, if its comment says so. */
  neededBefore({ method, free }: Signature): string | undefined {
    const comment = commentOn(this.all, method).join(" ");
    const others = this.own.map((each) => (each.free ?? each).method.name).filter((name) =>
      name !== (free?.method ?? method).name
    );
    return SIGNS.namesAnOrder.code.test(comment)
      ? others.find((name) =>
        suggests(name.replace(/.*_/, ""), "endsLast") && new RegExp(`\\b${name}\\b`).test(comment)
      )
      : undefined;
  }

  /** An ending such as `x_free(it, freeBuffer)` gets `false` from us, which is right only if this maker was lent its buffer. */
  mayNeedFlag({ parameters }: Method): boolean {
    const hasFlag = this.own.some((each) =>
      this.of(each) === "ends" && each.parameters[0]?.resolved?.name === "bool"
    );
    return hasFlag && !parameters.some(({ name = "" }) => suggests(name, "contents"));
  }
}

/** What is different in the operation of such a function. One that ends has its requirement only if another is chosen for that. */
export function forLifetime(
  { method, result }: Signature,
  lifetime: Member["lifetime"],
  member: Partial<Member>,
): Pick<Operation, "result" | "requires"> & { member: Partial<Member> } {
  const isStatus = lifetime === "starts" && result && (!result.isClass || result.isPointer);
  const success = isStatus ? result.name === "bool" || result.isPointer ? 1 : 0 : undefined;
  return {
    result: result?.isPointer && !result.isChecked
      ? { owner: "unknown", shape: "anything" }
      : undefined,
    requires: lifetime === "ends" && !suggests(method.name, "isAlwaysLegal") ? ["unknown"] : [],
    member: { ...member, givesUp: undefined, fills: undefined, success },
  };
}
