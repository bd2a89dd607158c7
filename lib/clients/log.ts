/** @deprecated Import it from "@/lib/runtime/log". */
export { log } from "@/lib/runtime/log";
