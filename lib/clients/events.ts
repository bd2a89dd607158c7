/** @deprecated Import them from "@/lib/runtime/events". */
export * from "@/lib/runtime/events";
