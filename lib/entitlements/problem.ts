// Unlike the index, this can be imported by client components too.
export * from "@/lib/http/problem";
