export { isograph as default } from "../../../impls/peers/isograph.ts";
