import { serve } from "inngest/next";
import { NextRequest } from "next/server";
import { allJobs } from "@/inngest/all-jobs";
import { inngest } from "@/lib/clients/inngest";
import { readText, toJson } from "@/lib/http/input";
import { ProblemError, problemResponse } from "@/lib/http/problem";
import { withRequestId } from "@/lib/runtime/request-id";

/** Vercel's limit on a request's body. Each call from Inngest carries the results of the job's earlier steps. */
const MAX_BYTES = 4_500_000;

const jobs = allJobs(Object.values(import.meta.glob<object>("../../../features/*/jobs.ts", { eager: true })));

// Inngest signs its calls. An unsigned PUT would let anyone register this app under another address.
const served = serve({ client: inngest, functions: jobs, enableUnauthedSync: false });

/** Before it checks the signature, the SDK reads a body of any size, and fails on one that is not JSON. */
const withBodyCheck = (method: "POST" | "PUT") =>
  withRequestId(async (request, context) => {
    try {
      const body = await readText(request, MAX_BYTES);
      if (body) toJson(body);
      return served[method](
        new NextRequest(request.url, { method, headers: request.headers, body }),
        context,
      );
    } catch (error) {
      if (error instanceof ProblemError) return problemResponse(error.problem);
      throw error;
    }
  });

const [GET, POST, PUT] = [served.GET, withBodyCheck("POST"), withBodyCheck("PUT")];

export { GET, POST, PUT };
