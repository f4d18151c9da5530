/** What a member needs, and who owns its result, as far as its declaration and its class tell. */
import { type GuessId, SIGNS, suggests } from "../../guesses.ts";
import { commentOn } from "../../read/comments.ts";
import { hasEmptyDestructor } from "../../read/classes.ts";
import { type Class, type Declarations, isStandard, type Method } from "../../read/declarations.ts";
import type { Child, Member, Precondition, Result } from "../operation.ts";
import { isStatic } from "./overloads.ts";
import { mayBeHandle, type Signature, type Type } from "./signatures.ts";

type Pair = NonNullable<Member["pool"]>;

/** The guesses for a pool's members: one hands a block out, and the other takes it back. */
const PAIRS: Record<Pair, { out: GuessId; back: GuessId }> = {
  memory: { out: "allocates", back: "deallocates" },
  object: { out: "constructs", back: "destroys" },
  loan: { out: "loans", back: "endsLoan" },
};

export class Conventions {
  /** The names of the members that need an object. */
  readonly names: string[];
  /** For each pair whose first member the class has, the pair whose second member goes with that. */
  readonly pairs = new Map<Pair, Pair | undefined>();

  #forbidsCallingBack: boolean | undefined;

  /** `own` are all the public members, and `usable` those that are not excluded. */
  constructor(
    readonly all: Declarations,
    readonly own: readonly Signature[],
    usable: readonly Signature[],
    /** Whether a result of this type is a child with members of its own, and so no block of a pool. */
    readonly isChild: (type: Type) => boolean,
  ) {
    const members = usable.filter(({ method }) => !isStatic(method));
    this.names = [...new Set(members.map(({ method }) => method.name))];
    const having = (side: "out" | "back", fits: (signature: Signature) => unknown): Pair[] =>
      (Object.keys(PAIRS) as Pair[]).filter((pair) =>
        members.some((each) => suggests(each.method.name, PAIRS[pair][side]) && fits(each))
      );
    // A C container's `get` and `put` both have pointers, and yet it lends nothing.
    const out = having(
      "out",
      ({ result, free, method: { name } }) =>
        result?.isPointer && !(free && suggests(name, "loans")) &&
        !(isChild(result) && suggests(name, "constructs")),
    );
    const back = having("back", ({ parameters }) => parameters[0]?.resolved?.isPointer);
    for (const pair of out) {
      const partner = back.includes(pair)
        ? pair
        : out.length === 1 && back.length === 1
        ? back[0]
        : undefined;
      if (partner || pair !== "loan") this.pairs.set(pair, partner);
    }
  }

  has(id: GuessId): boolean {
    return this.names.some((name) => suggests(name, id));
  }

  /** The pair in which a member of this name hands a block out, or takes one back. */
  pairOf(name: string, side: "out" | "back"): Pair | undefined {
    return [...this.pairs].find(([out, back]) => {
      const pair = side === "out" ? out : back;
      return pair && suggests(name, PAIRS[pair][side]);
    })?.[0];
  }

  /** What must hold before a call with the first `count` parameters. */
  preconditionsOf(
    { method, parameters, explicit, free, result }: Signature,
    count: number,
    hasReceiver: boolean,
  ): Precondition[] {
    const is = (id: GuessId): boolean => suggests(method.name, id);
    const isConst = method.marks.includes("const");
    const isReference = result?.isReference && this.isChild(result);
    const isKnown = is("grows") || is("isAlwaysLegal");
    const takesOnlyNumbers = parameters.slice(0, count).every(({ resolved }) =>
      resolved?.isInteger && !resolved.isValue
    );
    const [{ name: called = "", resolved: key } = {}] = parameters.slice(0, count);
    const isByKey = is("deletesByKey") && !!key &&
      (key.isConst && !key.isChecked || key.fromText ||
        (["index", "key", "value"] as const).some((id) => suggests(called, id)));
    const isProtocol =
      is("hasUnknownPrecondition") && !(is("dropsElements") && count > 0) && !isByKey ||
      this.#isInternal(method) ||
      !isKnown && !is("needsElement") &&
        SIGNS.limitsItsUse.code.test(
          commentOn(this.all, method).join(" ").replace(/[\s/*]+/g, " "),
        ) ||
      is("releases") && this.has("counts") ||
      Object.values(PAIRS).some(({ back }) => is(back)) && !isByKey && count > 0 &&
        takesOnlyNumbers &&
        !isKnown ||
      explicit.length > 0 && !is("grows") && !is("takesAnyType") ||
      !isKnown && !isConst && !free && this.#isHelper(method);
    const [state] = ([
      // An object that nothing can be added to has its first element from the start.
      [
        "element",
        is("needsElement") &&
        (!isReference ||
          (["grows", "addsChild", "fills", "givesSize", "saysEmpty"] as const).some((id) =>
            this.has(id)
          )),
      ],
      ["value", is("needsValue")],
      // A free function may fill a blank object, or take it only to store its result.
      [
        "nothing yet",
        is("initializes") ||
        !!free && !isConst && (free.takes!.at > 0 || is("fillsBlank") && !result?.isPointer),
      ],
      ["room", is("grows") && !suggests(method.scope, "overwritesOldest")],
      ["something", !isKnown && !is("addsChild") && !is("constructs") && takesOnlyNumbers],
    ] as const).find(([, applies]) => applies) ?? [];
    return [...isProtocol ? ["unknown" as const] : [], ...state && hasReceiver ? [state] : []];
  }

  /** Whether the member may leave what its object holds to the caller, without returning it. */
  givesUp({ method, result }: Signature): boolean {
    if (suggests(method.name, "resets")) return this.#isCalledBy(method, "&&", "\\w\\.");
    // A `release` that returns nothing frees, unless the caller can have taken the handle first.
    const frees = suggests(method.name, "releases") && method.result === "void" &&
      !this.has("givesHandle");
    return suggests(method.name, "givesUp") && !frees && !result?.isPointer;
  }

  /** Who owns what a member returns, if that can be something to free. */
  resultOf({ method, result }: Signature, hasReceiver: boolean): Result | undefined {
    if (!result) {
      return /\*$/.test(method.result ?? "") ? { owner: "unknown", shape: "anything" } : undefined;
    }
    if (result.isReference || result.isRvalue || result.isIterator && !result.isPointer) {
      return undefined;
    }
    if (!result.isPointer) {
      if (mayBeHandle(result)) return { owner: "unknown", shape: "data" };
      if (!result.isClass || result.isSmartPointer || result.isChecked && !result.isPlain) {
        return undefined;
      }
      return {
        owner: "unknown",
        shape: result.isPlain ? "anything" : result.name.includes("*") ? "container" : "object",
      };
    }
    const declared = this.all.classesOf(result.name);
    const canBeFreed = this.#canBeFreed(declared);
    if (suggests(method.name, "lends") && !canBeFreed) return { owner: { parameter: 0 } };
    if (result.name === "_IO_FILE") return { owner: "unknown", shape: "stream" };
    const isData = (result.isInteger || result.isFloat) && !result.isOutPointer;
    const mayBeKept = hasReceiver && !canBeFreed && this.#mayOwn(method, result);
    const mayUnlink = !isData && !result.isPlain &&
      !(result.isChecked && hasEmptyDestructor(this.all, declared, ""));
    return {
      owner: "unknown",
      shape: isData ? "data" : "anything",
      mayBeKept: !hasReceiver
        ? undefined
        : !mayBeKept
        ? "if it is freed with it"
        : mayUnlink
        ? "unless it points back"
        : "always",
    };
  }

  /** How the member comes by the child that it returns. */
  howOf({ method: { name, marks }, result }: Signature): Child["how"] {
    const is = (id: GuessId): boolean => suggests(name, id);
    if (is("copies") || is("constructs")) {
      return this.has("addsChild") || is("copies") ? "makes" : "adds";
    }
    if (marks.includes("const") || result!.isConst || is("findsOne")) return "finds";
    return is("addsChild") ? "adds" : is("takesOut") || is("givesUp") ? "takes" : "may add";
  }

  /** Whether it finds an object or a text, and so must not point to freed memory. Another object of the class may be only borrowed. */
  mustGiveLivePointer(signature: Signature): boolean {
    const { method, result } = signature;
    if (!result?.isPointer || result.isOutPointer || result.isChecked) return false;
    return (result.isClass || result.name === "char" && result.isConst) &&
      this.howOf(signature) === "finds" && !suggests(method.name, "givesBound");
  }

  /** If an object keeps what it returns, and the caller has no way to give that back or to free it, the object owns it. */
  #mayOwn({ name }: Method, pointee: Type): boolean {
    const declared = this.all.classesOf(pointee.name);
    const isKnown = pointee.isClass
      ? declared[0]?.isDefinition
      : pointee.isInteger || pointee.isFloat;
    const takesItBack = this.own.some(({ method, parameters }) =>
      suggests(method.name, "takesBack") &&
      parameters.some(({ resolved }) => resolved?.isPointer || resolved?.name === pointee.name)
    );
    return !!isKnown && !takesItBack && !pointee.isOutPointer &&
      !suggests(name, "takesOut") && !suggests(name, "givesUp");
  }

  /** Whether the class has a member, or a function beside it, with which a caller gives one up. */
  #canBeFreed(declared: readonly Class[]): boolean {
    const [{ name = "", scope = "" } = {}] = declared;
    const word = new RegExp(`\\b${name}\\b`);
    const outside = name && this.all.isNamespace(scope) && !isStandard({ name, scope })
      ? this.all.functionsIn(scope, word)
      : [];
    return this.all.interfaceOf(declared).some((each) => suggests(each.name, "freesItself")) ||
      outside.some(({ name, parameters: [first] }) =>
        suggests(name, "takesBack") && word.test(first?.type ?? "")
      );
  }

  /** Whether another member calls `method`, straight after `before`. That member has a parameter whose type ends in `ending`. */
  #isCalledBy({ name, scope }: Method, ending: string, before: string): boolean {
    const callers = this.own.map(({ method }) => method).filter((each) =>
      each.scope === scope && each.name !== name &&
      (!ending || each.parameters[0]?.type.endsWith(ending))
    );
    return this.all.mentions(new RegExp(`${before}${RegExp.escape(name)}\\(`), callers);
  }

  /** Only a short comment is about who may call it. A long one may well speak of internal buffers. */
  #isInternal(method: Method): boolean {
    const comment = commentOn(this.all, method).join().trim();
    return comment.length < 40 && SIGNS.isInternal.code.test(comment);
  }

  /** Whether the comment on some member tells callbacks to leave the object alone. */
  get forbidsCallingBack(): boolean {
    return this.#forbidsCallingBack ??= this.own.some(({ method }) =>
      SIGNS.forbidsCallingBack.code.test(commentOn(this.all, method).join(" "))
    );
  }

  /** In a class that hides nothing, a member that the others call may be meant only for them. */
  #isHelper(method: Method): boolean {
    const members = this.all.classesOf(`::${method.scope}`).flatMap((each) =>
      this.all.membersOf(each)
    );
    return !suggests(method.name, "isPublicByCustom") &&
      members.every(({ isPublic }) => isPublic) &&
      this.#isCalledBy(method, "", "(?<![\\w.])");
  }
}
