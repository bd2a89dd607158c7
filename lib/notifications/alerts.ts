import { brand } from "@/lib/brand";
import { oneLine, sendMail } from "@/lib/clients/mail";
import { type By, db, pages, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { log } from "@/lib/runtime/log";

const MAX_LISTED = 50;

/** Mails each operator one digest of the alerts that are new. Any number of runs can do it at once. */
export async function mailAlerts(): Promise<void> {
  await rows(db().rpc("queue_alert_mails", { also_to: env().OPERATOR_EMAIL }));
  for (;;) {
    const [due] = await rows(db().rpc("claim_alert_mail", { listed: MAX_LISTED }));
    if (!due) return;
    const { id, address, total, lines } = due;
    try {
      await sendMail({
        id,
        to: address,
        subject: `${total} new ${total === 1 ? "alert" : "alerts"} on ${brand.name}`,
        body: [
          ...lines.map(oneLine),
          ...(total > lines.length ? [`And ${total - lines.length} more.`] : []),
          "An alert stays open until it is acknowledged, in the console or with: npm run alerts",
        ],
        action: { label: "See the alerts", url: `${env().APP_URL}/admin/alerts` },
        footer: `You get this as an operator of ${env().APP_URL}.`,
      });
      await rows(db().from("alert_mails").update({ due_at: null }).eq("id", id));
    } catch (error) {
      // One bad address must not hold up the rest. This mail falls due again by itself.
      log("warn", "Could not mail alerts", { mailId: id, error });
    }
  }
}

/** Yields the alerts that nobody has acknowledged, oldest first, a page at a time. */
export function openAlerts() {
  return pages<{ id: number; created_at: string; message: string }>((last) =>
    db()
      .from("alerts")
      .select("id, created_at, message")
      .is("acknowledged_at", null)
      .gt("id", last?.id ?? 0)
      .order("id"),
  );
}

/** Acknowledges these alerts. Returns the ids of those that were still open. */
export function acknowledgeAlerts(ids: number[], by: By): Promise<number[]> {
  return rows(db().rpc("acknowledge_alerts", { ids, ...by }));
}
