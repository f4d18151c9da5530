/** The programs that a pointer which claims `thread_safe` runs under ThreadSanitizer. */
import threadsSource from "./threads.cpp" with { type: "text" };

const OPERATIONS = ["load", "store", "exchange", "fetch_add", "fetch_sub", "fetch_and", "fetch_or"]
  .concat(["strong", "weak", "val"].map((kind) => `compare_exchange_${kind}`));

const wrapped = [8, 16, 32, 64].flatMap((bits) => OPERATIONS.map((name) => `${bits}_${name}`));

export const THREAD_FILES: Record<string, string> = {
  "threads.cpp": threadsSource,
  // Linker flags that send each atomic operation through threads.cpp first.
  "wrap.txt": [...wrapped, "_thread_fence"].map((name) => `-Wl,--wrap=__tsan_atomic${name}`).join(
    "\n",
  ),
};
