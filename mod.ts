/**
 * Ownership types for what JavaScript's collector does not manage, and the contract that ownbench
 * checks and times. This module loads no third-party package.
 *
 * Start with {@linkcode Unique} for one owner and {@linkcode Shared} for several. If freeing takes
 * time, use {@linkcode AsyncShared}, or {@linkcode AsyncPool} to lend a limited number of values.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { Shared } from "@ownbench/ownbench";
 *
 * const resource = new DisposableStack();
 * {
 *   using first = Shared.adopt(resource);
 *   using second = first.copy();
 *   assert.equal(second.useCount, 2);
 * }
 * assert.ok(resource.disposed);
 * ```
 *
 * @module
 */
export type * from "./impls/contract.ts";
export { Arena, arena, type ArenaHandle, type ArenaWeak } from "./impls/arena.ts";
export * from "./impls/async_pool.ts";
export type { AsyncPoolOptions, DisposeOrDeleter, Disposes } from "./impls/async_pool_options.ts";
export type { Loan } from "./impls/loan.ts";
export { type AsyncDeleter, AsyncShared, asyncShared } from "./impls/async_shared.ts";
export * from "./impls/async_shared_map.ts";
export * from "./impls/checked.ts";
export * from "./impls/control_block.ts";
export * from "./impls/cycle_collector.ts";
export {
  type Deleter,
  type HasDisposeOrDeleter,
  noDelete,
  type OptionsFor,
} from "./impls/deleter.ts";
export {
  AcquireTimeoutError,
  BorrowedError,
  CapacityError,
  CreateTimeoutError,
  DoubleAdoptError,
  ExpiredError,
  ForeignHandleError,
  OwnershipError,
  QueueFullError,
  ReleasedError,
  ValidateTimeoutError,
} from "./impls/errors.ts";
export * from "./impls/handle_table.ts";
export * from "./impls/intrusive.ts";
export { type LeakTrace, type LiveHandle, traceLeaks } from "./impls/leaks.ts";
export * from "./impls/linked_list.ts";
export * from "./impls/naive_refcount.ts";
export type { ArenaOptions } from "./impls/number_handles.ts";
export * from "./impls/pool.ts";
export * from "./impls/pooled_refcount.ts";
export * from "./impls/region.ts";
export * from "./impls/shared_map.ts";
export * from "./impls/slice.ts";
export * from "./impls/unique.ts";
export * from "./impls/value.ts";
