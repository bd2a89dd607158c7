import { notFoundError, problemResponse } from "@/lib/http/problem";
import { settings } from "@/lib/runtime/settings";
import { apiDocument } from "../document";

export function GET() {
  if (!settings().api) return problemResponse(notFoundError().problem);
  // Any site may read it, so that a hosted viewer or client generator can.
  return Response.json(apiDocument(), { headers: { "Access-Control-Allow-Origin": "*" } });
}
