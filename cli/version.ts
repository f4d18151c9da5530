/** The same as in deno.json, which the packed package does not have. */
export const VERSION = "0.2.0";
