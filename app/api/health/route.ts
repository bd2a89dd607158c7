import { health } from "@/lib/operator/health";
import { withRequestId } from "@/lib/runtime/request-id";

export const GET = withRequestId(async () => {
  const found = await health();
  const status = found.status === "down" ? 503 : 200;
  return Response.json(found, { status, headers: { "Cache-Control": "no-store" } });
});
