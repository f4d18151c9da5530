import assert from "node:assert/strict";
import { diagnose } from "./sanitizer_report.ts";

Deno.test("a log gives the cause as data, and a message for the user", () => {
  const causes = {
    "==7==ERROR: AddressSanitizer: heap-use-after-free on address 0x1": "use-after-free",
    "==7==ERROR: AddressSanitizer: attempting double-free on 0x1": "double-free",
    "==7==ERROR: AddressSanitizer: alloc-dealloc-mismatch (malloc vs operator delete)": "mismatch",
    "==7==ERROR: AddressSanitizer: SEGV on unknown address": "wild-pointer",
    "==7==ERROR: AddressSanitizer: heap-buffer-overflow on address": "overflow",
    "x: a.h:1: f(): Assertion `p' failed.\n==7==ERROR: AddressSanitizer: ABRT": "assertion",
    "terminate called after throwing an instance of 'int'": "assertion",
    "a.h:1: runtime error: constructor call on misaligned address 0x1 for type 'testing::Element'":
      "misaligned-element",
    "a.h:1: runtime error: member call on misaligned address 0xbebebebe for type 'testing::Element'":
      "other",
    "the class printed: double-free": undefined,
  };
  for (const [log, cause] of Object.entries(causes)) assert.equal(diagnose(log)?.cause, cause, log);
  assert.equal(diagnose("Assertion `size > 0' failed").message, "an assertion failed: size > 0");
});

Deno.test("a bad free says what was freed", () => {
  const freed = (place) =>
    diagnose(`ERROR: AddressSanitizer: attempting free on address\n0x1 is located ${place}`).freed;
  assert.equal(freed("0 bytes inside of global variable 'lentMemory' defined"), "lent memory");
  assert.equal(freed("0 bytes inside of global variable 'table' defined"), "a global");
  assert.equal(freed("8 bytes inside of 64-byte region"), "the inside of a block");
  assert.equal(freed("in stack of thread T0"), undefined);
});
