import { problem, problemResponse } from "@/lib/http/problem";

// Without this, a mistyped path would answer a program with an HTML page.
const unknown = () => problemResponse(problem("not_found", "There is no such API route."));

export { unknown as DELETE, unknown as GET, unknown as PATCH, unknown as POST, unknown as PUT };
