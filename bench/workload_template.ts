/** The source of a small workload. */
export const WORKLOAD_TEMPLATE =
  `// An ownbench workload. Replace it with your own pattern of use. Its name is that of this file.

/** The operations of a design that this workload uses. A handle is opaque. */
interface Design {
  adopt(resource: object): unknown;
  copy(handle: unknown): unknown;
  release(handle: unknown): void;
}

const SPRITES = 1000;

export default {
  operation: "draw one sprite of a frame, which holds its texture meanwhile",
  // What it calls beyond adopt, get and release. It runs on every design that offers these.
  requires: ["copy"],

  // This is not timed. newResource(onDispose?) makes something to own.
  prepare(impl: Design, { newResource }: { newResource(onDispose?: () => void): object }) {
    const textures = Array.from({ length: 16 }, () => impl.adopt(newResource()));
    // Handles that are stored cannot be optimized away.
    const frame = Array.from({ length: SPRITES }, () => textures[0]);
    return {
      operations: SPRITES, // how many one run does

      // Only this is timed, again and again. An optional setUp and tearDown run around each call.
      // Each may be async. For an async design, await its calls; for a pool, start with impl.open(…).
      run(): void {
        for (let i = 0; i < SPRITES; i++) frame[i] = impl.copy(textures[i % 16]);
        for (let i = 0; i < SPRITES; i++) impl.release(frame[i]);
      },

      // Release all that is left. A workload that leaks is refused.
      finish(): void {
        for (const texture of textures) impl.release(texture);
      },
    };
  },
};
`;
