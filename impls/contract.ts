/** What gets owned. The harness makes these, with more fields of its own. */
export interface Resource extends Disposable {
  /** A spare word for an intrusive count. Starts at 0; only the implementation touches it. */
  refs: number;
  /** A field-by-field copy, as Go's assignment makes. For value semantics. */
  clone(): Resource;
}

/** Many owners of one resource, one owner, or independent copies that are never disposed. */
export type Semantics = "shared" | "unique" | "value";

/** The hazards that an implementation can promise to survive. */
export const GUARANTEES = [
  "double-release",
  "use-after-release",
  "double-adopt",
  "deep-chain",
  "no-retention",
  "using-a-handle",
  "storage-only-grows",
] as const;

/** The same for a pool with a limit. */
export const POOL_GUARANTEES = ["pool-keeps-abort-listener", "pool-call-never-settles"] as const;

/** A hazard that an implementation can promise to survive. */
export type Guarantee = typeof GUARANTEES[number] | typeof POOL_GUARANTEES[number];

/** When a resource can go after its last release: within the call, later, or by a promise. */
export const DISPOSALS = ["immediate", "deferred", "async"] as const;

/** When a resource goes after its last release. */
export type Disposal = typeof DISPOSALS[number];

/** Operations on handles that observe a resource and do not own it. */
export interface WeakOperations<Handle, Weak> {
  /** An observer of `handle`'s resource. */
  create(handle: Handle): Weak;
  /** A new owner, or `undefined` once the last owner has gone. */
  lock(weak: Weak): Handle | undefined;
  /** Ends the observer. */
  release(weak: Weak): void;
  /** Like `lock`, but throws once the last owner has gone. */
  lockOrThrow?(weak: Weak): Handle;
}

/** A set of resources that go together. */
export interface ResourceRegion<Handle> {
  /** Like the implementation's `adopt`, for a resource that goes with the region at the latest. */
  adopt(resource: Resource): Handle;
  /**
   * Disposes every member that is left, whatever owns it. While this runs, releasing a handle to a
   * member does nothing. Afterwards those handles are spent, and `get` on one throws.
   */
  close(): void;
}

/** A view of an array of values, as a Go slice is. */
export interface ResourceSlice {
  /** How many elements the view shows. */
  readonly length: number;
  /** The element itself, as Go's `&s[index]`. */
  at(index: number): Resource;
  /** Another view of the same storage. */
  copy(): ResourceSlice;
  /** A longer view: of the same storage within the capacity, of a copy of it beyond. */
  append(element: Resource): ResourceSlice;
}

/** Recycles objects, as Go's `sync.Pool` does. */
export interface ResourcePool {
  /** A blank object, recycled or new. */
  get(): Resource;
  /** Offers an object for reuse. */
  put(resource: Resource): void;
}

/**
 * An ownership design as the harness sees it. A plug-in's default export is one of these.
 *
 * A handle is any value but `undefined` or a promise. Offering an optional operation is the claim
 * to support it: its scenarios then apply.
 */
export interface Implementation<Handle, Weak = never> {
  /** The name in tables. */
  readonly name: string;
  /** Which rules apply. */
  readonly semantics: Semantics;
  /** When a resource goes. For `"async"`, see {@linkcode AsyncImplementation}. */
  readonly disposal?: Disposal;
  /** Where the error of a dispose goes: to the caller, or to some other place such as a log. The default is "thrown". */
  readonly disposeErrors?: "thrown" | "reported";
  /** For "deferred": does now whatever disposal is waiting, as the end of a frame would. */
  settle?(): void | Promise<void>;

  /** The first owner of `resource`. */
  adopt(resource: Resource): Handle;
  /** The resource behind a live handle. */
  get(handle: Handle): Resource;
  /** Ends one owner. The last one disposes the resource, before the outermost call returns. */
  release(handle: Handle): void;
  /** One more owner, or for "value" an independent copy. Required, except that "unique" has none. */
  copy?(handle: Handle): Handle;

  /** Hands the ownership over; the old handle is spent and is not released. */
  move?(handle: Handle): Handle;
  /** `target = source`: spends `target`, leaves `source` live, returns the handle that replaces `target`. */
  assign?(target: Handle, source: Handle): Handle;
  /** How many owners the resource has. */
  useCount?(handle: Handle): number;
  /** Like `adopt`, but `deleter` runs in place of the resource's own dispose. */
  adoptWith?(resource: Resource, deleter: (resource: Resource) => void): Handle;
  /** One more owner of `owner`'s resource, whose `get` gives `member`. */
  alias?(owner: Handle, member: Resource): Handle;
  /** Observers. */
  readonly weak?: WeakOperations<Handle, Weak>;
  /** An owner of the resource under `key`, or if there is none, of a new one from `make`. */
  acquire?(key: string, make: () => Resource): Handle;
  /** Ownership between resources that the implementation can see, and so free in a cycle. */
  readonly cycles?: {
    /** Spends `member`: the resource of `owner` holds that share until it is disposed. */
    link(owner: Handle, member: Handle): void;
    /** Disposes, once each, all resources that only links keep alive, and no others. */
    collect(): void;
  };

  /** Spends a sole owner and returns its resource undisposed. Throws if there are other owners. */
  surrender?(handle: Handle): Resource;
  /** The way from a unique pointer into shared ownership. */
  readonly fromUnique?: {
    /** A unique pointer to `resource`. */
    adopt(resource: Resource): unknown;
    /** Spends that pointer and returns the first shared owner. */
    share(unique: unknown): Handle;
  };
  /** Ownership that travels as a bare, already counted resource, as it does from a COM factory. */
  readonly precounted?: {
    /** Spends the handle and leaves its share in the count. */
    detach(handle: Handle): Resource;
    /** Takes that share over and adds none. */
    attach(resource: Resource): Handle;
  };
  /** Marks a resource as owned elsewhere, so that `adopt` refuses it. */
  markBorrowed?(resource: Resource): void;
  /** A new, empty region. */
  openRegion?(): ResourceRegion<Handle>;
  /** A slice that holds copies of `elements` and has room for `capacity`. */
  createSlice?(elements: readonly Resource[], capacity: number): ResourceSlice;
  /** A pool that makes objects with `make` and blanks recycled ones with `reset`. */
  createPool?(make: () => Resource, reset: (resource: Resource) => void): ResourcePool;

  /** Hazards that this implementation promises to survive. */
  readonly guarantees?: readonly Guarantee[];
}

/** What an {@linkcode AsyncImplementation} owns. Exactly one of its two disposes is to be called. */
export interface AsyncResource extends Resource, AsyncDisposable {}

/** A design whose disposal takes time. Calls on different handles may overlap. */
export interface AsyncImplementation<Handle, Weak = never> extends
  Pick<
    Implementation<Handle, Weak>,
    "name" | "guarantees" | "disposeErrors" | "useCount" | "move" | "weak"
  > {
  /** Which rules apply. */
  readonly semantics: "shared" | "unique";
  /** What sets it apart from an {@linkcode Implementation}. */
  readonly disposal: "async";
  /** The first owner of `resource`. */
  adopt(resource: AsyncResource): Handle | Promise<Handle>;
  /** The resource behind a live handle. */
  get(handle: Handle): AsyncResource;
  /** Spends the handle at once. For the last owner, settles as the dispose does, and no sooner. */
  release(handle: Handle): void | Promise<void>;
  /** One more owner. The caller keeps `handle` live until the copy arrives. */
  copy?(handle: Handle): Handle | Promise<Handle>;
  /** Like `adopt`, but `deleter` is awaited in place of the resource's own dispose. */
  adoptWith?(
    resource: AsyncResource,
    deleter: (resource: AsyncResource) => void | Promise<void>,
  ): Handle | Promise<Handle>;
  /** An owner of the resource that is under `key` or is being made, or else of one from `make`. */
  acquire?(
    key: string,
    make: () => AsyncResource | Promise<AsyncResource>,
  ): Handle | Promise<Handle>;
}

/** The settings that a {@linkcode PoolImplementation} can say that it honours. Times are in milliseconds. */
export interface PoolSettings {
  /** The pool keeps this many resources through expiry, or replaces them. */
  min?: number;
  /** A resource above `min` is destroyed once it has been idle this long. */
  idleTimeout?: number;
  /** A caller that has waited this long is rejected. */
  acquireTimeout?: number;
  /** A `create` that takes longer counts as failed. */
  createTimeout?: number;
  /** A `validate` that takes longer counts as having given false. */
  validateTimeout?: number;
}

/** What the harness gives a {@linkcode PoolImplementation}. It decides when each call settles, and how. */
export interface BoundedPoolOptions extends PoolSettings {
  /** Set when a pool is timed with everything off, so that it should leave `validate` out if it can. */
  skipValidation?: boolean;
  /** The most resources that may exist or be in the making at once. */
  max: number;
  /** Makes a resource. */
  create(): Promise<Resource>;
  /** Ends a resource. */
  destroy(resource: Resource): Promise<void>;
  /** Whether a resource is still fit to lend. A pool need not call it. It may reject. */
  validate(resource: Resource): Promise<boolean>;
}

/** An open pool. Offering an optional method is the claim to support it. */
export interface BoundedPool {
  /** Lends a resource, once one is free. */
  acquire(): Promise<Resource>;
  /** Ends a loan. */
  release(resource: Resource): unknown;
  /** Settles when every loan is back and every resource has been destroyed. */
  close(): Promise<unknown>;
  /** Like `acquire`, but rejects if `signal` aborts while the caller waits. */
  acquireOrAbort?(signal: AbortSignal): Promise<Resource>;
  /** Ends a loan by destroying the resource. */
  discard?(resource: Resource): unknown;
}

/** A pool with a limit, as for connections or workers. A plug-in's default export may be one of these. */
export interface PoolImplementation {
  /** The name in tables. */
  readonly name: string;
  /** What sets it apart from an {@linkcode Implementation}. */
  readonly semantics: "pool";
  /** The settings that it honours. `open` then gets some of them in some programs. */
  readonly settings?: readonly (keyof PoolSettings)[];
  /** The hazards that it promises to survive. */
  readonly guarantees?: readonly Guarantee[];
  /** A new pool. */
  open(options: BoundedPoolOptions): BoundedPool;
}

/** An implementation whose handle types do not matter to the caller. */
export type AnyImplementation = Implementation<unknown, unknown>;
