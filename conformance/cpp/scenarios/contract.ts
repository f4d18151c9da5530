/** A C++ pointer as an implementation of the contract, so that the same scenarios run on it. */
import type { AnyImplementation, Resource } from "../../../impls/contract.ts";
import { typeMadeBy } from "../api/operation.ts";
import { semanticsOf } from "../driver/build.ts";
import { CallThrew, type Driver, ProgramEnded } from "../driver/driver.ts";
import { formOf } from "../forms/mod.ts";
import type { Call } from "../program/program.ts";
import type { CallTracker } from "../../../scenarios/support/call_tracker.ts";
import { hasAction, type Tracked } from "../../../scenarios/support/tracked.ts";
import { CannotDecide, TooLarge, ViolationError } from "../../../scenarios/support/violation.ts";
import type { Remote } from "../../../scenarios/support/ledger.ts";

/** Up to this size, a scenario's calls are sent one by one, so that a fault is seen at its own call. */
const UNBATCHED_SIZE = 300;
/** How much of a scenario is kept, to show it if it fails. */
const MOST_KEPT = 3000;
/** One call in a large scenario may have to rehash a table of a million. */
const HANG_MS = { first: 1000, again: 200, large: 3000 };

/** A handle is the number of a C++ variable. */
type Handle = number;

class Adapter implements Remote {
  /** The calls of the current scenario, or `undefined` once there are too many. */
  calls: Call[] | undefined;
  /** The object whose destructor is running our code. */
  #destroying: number | undefined;
  #tracker: CallTracker | undefined;
  #batching = false;
  #hasHung = false;
  #lastVariable = 0;
  /** The resource of each C++ object by its number, and the number of each resource whose object is alive. */
  #resources: (Tracked | undefined)[] = [];
  readonly #objects = new Map<Resource, number>();
  readonly #deleters = new Map<number, (resource: Resource) => void>();
  /** For a resource, the handle that is to become a member of its object. And for such a handle, its new variable. */
  readonly #members = new Map<Resource, Handle>();
  readonly #moved = new Map<Handle, Handle>();

  constructor(readonly driver: Driver) {}

  offers(name: string): boolean {
    return name in this.driver.build.operations;
  }

  get #isValue(): boolean {
    return semanticsOf(this.driver.build.copying) === "value";
  }

  get adoptsAgain(): boolean {
    return this.offers("adopt existing");
  }

  /** Starts a scenario in a fresh process. At a large `size`, calls are sent in batches. */
  begin(calls: CallTracker, size: number): void {
    this.#hasHung ||= this.driver.ended?.kind === "hung";
    this.driver.restart();
    this.driver.listener = (event, object) => {
      const resource = this.#resources[object];
      if (resource === undefined) {
        throw new ViolationError("only objects that exist to be destroyed", "something else was");
      }
      this.#objects.delete(resource);
      // The contract never disposes a value. The C++ rules check that a value's objects are destroyed.
      if (this.#isValue) return;
      const deleter = event === "deleted" && this.#deleters.get(object);
      const outer = this.#destroying;
      this.#destroying = object;
      try {
        if (deleter) deleter(resource);
        else resource[Symbol.dispose]();
      } finally {
        this.#destroying = outer;
      }
    };
    this.calls = [];
    this.#tracker = calls;
    this.#batching = size > UNBATCHED_SIZE;
    this.#lastVariable = 0;
    this.#resources = [undefined];
    const hangMs = this.#batching ? HANG_MS.large : this.#hasHung ? HANG_MS.again : HANG_MS.first;
    this.driver.scaleLimits(calls.timeScale, hangMs);
    for (const map of [this.#objects, this.#deleters, this.#members, this.#moved]) map.clear();
  }

  flush(): void {
    this.#guarded("every call", () => this.driver.flush());
  }

  placeInside(resource: Tracked, handle: unknown): boolean {
    return !this.#isValue && !!formOf(this.driver.build).nests &&
      this.offers("move constructor") &&
      !!this.#members.set(resource, handle as Handle);
  }

  /** Makes a call whose value we need. */
  read(name: string, ...operands: number[]): number {
    return this.#send({ name, operands }, false)!;
  }

  /** Makes a call, or puts it in the batch if it cannot call back. Returns the variable that it makes. */
  run(name: string, operands: number[], inside?: number): Handle {
    const result = typeMadeBy(this.driver.build.operations[name]!)
      ? ++this.#lastVariable
      : undefined;
    this.#send({ name, operands, result, inside }, this.#batching && !this.driver.isListening);
    return result ?? 0;
  }

  #send(call: Call, isLater: boolean): number | undefined {
    try {
      return this.#guarded(
        call.name,
        () => isLater ? void this.driver.runLater(call) : this.driver.run([call]).at(-1),
      );
    } finally {
      // The calls that its destructors made come first, because a replay sets them up first.
      call.during = this.#destroying;
      if (this.calls && this.calls.push(call) > MOST_KEPT) this.calls = undefined;
    }
  }

  /** Makes the C++ object of `resource` with the operation `name`, unless it exists. */
  adopt(name: string, resource: Resource, deleter?: (resource: Resource) => void): Handle {
    const existing = this.#objects.get(resource);
    if (existing && this.offers("adopt existing")) {
      return this.run("adopt existing", [existing]);
    }
    const object = this.#resources.push(resource as Tracked) - 1;
    this.#objects.set(resource, object);
    if (deleter) this.#deleters.set(object, deleter);
    if (deleter || (hasAction(resource as Tracked) && !this.#isValue)) {
      this.driver.listen(object);
    }
    const owner = this.run(name, [object]);
    const member = this.#members.get(resource);
    if (member !== undefined) {
      this.#moved.set(
        member,
        this.run(this.offers("copy constructor") ? "copy constructor" : "move constructor", [
          member,
        ], object),
      );
      this.run("destructor", [member]);
    }
    return owner;
  }

  variableOf(handle: unknown): Handle {
    return this.#moved.get(handle as Handle) ?? handle as Handle;
  }

  objectOf(resource: Resource): number {
    if (!this.#objects.has(resource)) this.adopt("new object", resource);
    return this.#objects.get(resource)!;
  }

  resourceOf(object: number): Resource {
    return this.#resources[object]!;
  }

  /** The object of a value. Each C++ object has a resource that never changes, so a write makes a new one. */
  valueOf(handle: Handle): Resource {
    const write = Object.values(this.driver.build.operations).find(({ effect }) =>
      effect === "write"
    );
    const current = (): Tracked => this.#resources[this.read("operator->", handle)]!;
    return new Proxy(current(), {
      get: (_, key) => Reflect.get(current(), key),
      set: (_, key, value) => {
        const object = this.#resources.push(Object.assign(current().clone(), { [key]: value })) - 1;
        if (write) this.run(write.name, [handle, object]);
        // A value that gives only const access is changed by assignment.
        else this.run("move assignment", [handle, this.run("adopt", [object])]);
        return true;
      },
    });
  }

  #guarded<T>(name: string, call: () => T): T {
    try {
      return call();
    } catch (error) {
      if (error instanceof CallThrew && this.#batching) {
        // The rest of the batch has not run, so all that we know is that the pointer has a limit.
        throw new TooLarge(this.#tracker!.limitReached = "capacity");
      }
      if (error instanceof ProgramEnded && error.kind === "grew" && this.#batching) {
        throw new TooLarge(this.#tracker!.limitReached = "memory");
      }
      if (error instanceof ProgramEnded && error.kind === "locked") {
        throw new CannotDecide(error.message);
      }
      if (!(error instanceof ProgramEnded || error instanceof CallThrew)) throw error;
      throw new ViolationError(`${this.#batching ? "every call" : name} to return`, error.message);
    }
  }
}

export function cppImplementation(
  name: string,
  driver: Driver,
): { impl: AnyImplementation; adapter: Adapter } {
  const cpp = new Adapter(driver);
  const semantics = semanticsOf(driver.build.copying);
  const at = (handle: unknown): Handle => cpp.variableOf(handle);
  const release = (handle: unknown): void => void cpp.run("destructor", [at(handle)]);
  /** Ends the variable that a move or a release has left behind, and gives `result`. */
  const spending = <T>(handle: unknown, result: T): T => (release(handle), result);
  const offer = <T>(name: string, operation: T, applies: boolean = true): T | undefined =>
    applies && cpp.offers(name) ? operation : undefined;

  const impl: AnyImplementation = {
    name,
    // No scenario of the contract runs on an observer.
    semantics: semantics === "observer" ? "shared" : semantics,
    adopt: (resource) => cpp.adopt("adopt", resource),
    get: (handle) =>
      semantics === "value"
        ? cpp.valueOf(at(handle))
        : cpp.resourceOf(cpp.read("operator->", at(handle))),
    release,
    copy: offer("copy constructor", (handle) => cpp.run("copy constructor", [at(handle)])),
    move: offer(
      "move constructor",
      (handle) => spending(handle, cpp.run("move constructor", [at(handle)])),
    ),
    assign: offer(
      "copy assignment",
      (target, source) => (cpp.run("copy assignment", [at(target), at(source)]), target),
      semantics !== "unique",
    ),
    useCount: offer("use_count()", (handle) => cpp.read("use_count()", at(handle))),
    adoptWith: offer(
      "constructor with a deleter",
      (resource, deleter) => cpp.adopt("constructor with a deleter", resource, deleter),
    ),
    alias: offer(
      "aliasing constructor",
      (owner, member) => cpp.run("aliasing constructor", [at(owner), cpp.objectOf(member)]),
    ),
    surrender: offer(
      "release()",
      (handle) => spending(handle, cpp.resourceOf(cpp.read("release()", at(handle)))),
    ),
    weak: offer("lock()", {
      create: (handle) => cpp.run("weak pointer", [at(handle)]),
      release: (weak) => void cpp.run("weak destructor", [weak as Handle]),
      lock(weak) {
        const locked = cpp.run("lock()", [weak as Handle]);
        return cpp.read("contents", locked) === 0 ? spending(locked, undefined) : locked;
      },
    }),
    fromUnique: offer("constructor from unique_ptr", {
      adopt: (resource) => resource,
      share: (resource) => cpp.adopt("constructor from unique_ptr", resource as Resource),
    }),
    precounted: offer("constructor that adds no count", {
      detach: (handle) => spending(handle, cpp.resourceOf(cpp.read("detach()", at(handle)))),
      attach: (resource) => cpp.run("constructor that adds no count", [cpp.objectOf(resource)]),
    }),
  };
  return { impl, adapter: cpp };
}
