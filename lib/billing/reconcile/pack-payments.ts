import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import type { PackPayment } from "../packs/payments";
import type { Finding } from "./progress";

const differences = z.array(
  z.object({
    id: z.string(),
    orgId: z.string(),
    customer: z.string().nullable(),
    backed: z.number(),
    held: z.number().nullable(),
  }),
);

/** Finds the payments whose pack is missing, or has more or fewer units than they back. */
export async function comparePackPayments(payments: PackPayment[]): Promise<Finding[]> {
  if (payments.length === 0) return [];
  const found = differences.parse(await rows(db().rpc("compare_pack_payments", { payments })));
  return found.map(({ id, orgId, customer, backed, held }) => ({
    orgId,
    customer,
    kind: "pack",
    direction: (held ?? 0) > backed ? "too_much" : "too_little",
    detail: `Payment ${id} backs ${backed} units, and the org was credited ${held ?? "none"}.`,
  }));
}
