/** Every way in which JavaScript can read the time. */
import process from "node:process";
import { Patches } from "./patches.ts";

interface TemporalLike {
  Now: Record<string, (zone?: string) => unknown>;
  Instant: {
    fromEpochMilliseconds(
      ms: number,
    ): { toZonedDateTimeISO(zone: string): Record<string, () => unknown> };
  };
}

/** What each function of `Temporal.Now` calls on the zoned time. */
const TEMPORAL_VIEWS = {
  zonedDateTimeISO: undefined,
  plainDateTimeISO: "toPlainDateTime",
  plainDateISO: "toPlainDate",
  plainTimeISO: "toPlainTime",
};

/**
 * Makes every clock run `aheadMs()` ahead, until the result is disposed. While `isStopped()`, real
 * time does not move them.
 */
export function shiftTimeSources(aheadMs: () => number, isStopped: () => boolean): Disposable {
  const patches = new Patches();
  /** `read`, but while the clock is stopped it keeps giving its first reading. */
  const held = (read: () => number): () => number => {
    let last: number | undefined;
    return () => isStopped() ? last ??= read() : (last = undefined, read());
  };
  const [calendar, monotonic] = [held(Date.now), held(performance.now.bind(performance))];
  const epochMs = (): number => calendar() + Math.ceil(aheadMs());
  const uptimeMs = (): number => monotonic() + aheadMs();

  patches.replace(Date, "now", () => epochMs);
  patches.replace(globalThis, "Date", (real) =>
    new Proxy(real, {
      construct: (target, args, subclass) =>
        Reflect.construct(target, args.length > 0 ? args : [epochMs()], subclass),
      apply: (target) => new target(epochMs()).toString(),
    }));
  const hrtimeAtZero = process.hrtime.bigint() - BigInt(Math.round(1e6 * performance.now()));
  patches.replace(performance, "now", () => uptimeMs);
  patches.replace(process, "uptime", () => () => uptimeMs() / 1000);
  patches.replace(process, "hrtime", () => {
    const bigint = (): bigint => hrtimeAtZero + BigInt(Math.round(1e6 * uptimeMs()));
    const hrtime = ([seconds, nanoseconds]: [number, number] = [0, 0]): number[] => {
      const since = bigint() - BigInt(seconds) * 1_000_000_000n - BigInt(nanoseconds);
      return [Number(since / 1_000_000_000n), Number(since % 1_000_000_000n)];
    };
    return Object.assign(hrtime, { bigint });
  });

  const temporal = (globalThis as unknown as { Temporal?: TemporalLike }).Temporal;
  const instant = (): ReturnType<TemporalLike["Instant"]["fromEpochMilliseconds"]> =>
    temporal!.Instant.fromEpochMilliseconds(epochMs());
  patches.replace(temporal?.Now, "instant", () => instant);
  for (const [name, view] of Object.entries(TEMPORAL_VIEWS)) {
    patches.replace(temporal?.Now, name, () => (zone = temporal!.Now.timeZoneId!() as string) => {
      const zoned = instant().toZonedDateTimeISO(zone);
      return view ? zoned[view]!() : zoned;
    });
  }
  return patches;
}
