export { hazae41Box as default } from "../../../impls/peers/hazae41_box.ts";
