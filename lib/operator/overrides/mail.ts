import { brand } from "@/lib/brand";
import { oneLine, sendMail } from "@/lib/clients/mail";
import { db, rows } from "@/lib/clients/supabase";
import { env } from "@/lib/env";
import { log } from "@/lib/runtime/log";
import { overridesToReview, REVIEW_LISTS, type ReviewList } from ".";

async function paragraphsOf(list: ReviewList) {
  const { items, more } = await overridesToReview(list);
  if (items.length === 0) return [];
  const lines = items.map(({ orgs, source, what, ends_at, who, reason }) => {
    const end = ends_at ? `, until ${new Date(ends_at).toISOString().slice(0, 10)}` : "";
    return oneLine(`- "${orgs.name}": ${source} of ${what}${end}. By ${who}: "${reason}"`);
  });
  return [`${REVIEW_LISTS[list]}:`, [...lines, ...(more ? ["- And more."] : [])].join("\n")];
}

/** Mails each operator the overrides that end soon or never: once in a UTC week, however often it is called. */
export async function mailOverrideReview(): Promise<void> {
  const paragraphs = [...(await paragraphsOf("soon")), ...(await paragraphsOf("never"))];
  if (paragraphs.length === 0) return;
  const mail = {
    subject: `Overrides to review on ${brand.name}`,
    body: paragraphs,
    action: { label: "Review them", url: `${env().APP_URL}/admin/overrides` },
    footer: `You get this each week as an operator of ${brand.name}.`,
  };

  for (const { id, address } of await rows(
    db().rpc("claim_review_mails", { also_to: env().OPERATOR_EMAIL }),
  )) {
    try {
      await sendMail({ id, to: address, ...mail });
      await rows(db().from("review_mails").update({ due_at: null }).eq("id", id));
    } catch (error) {
      // The next run claims it again.
      log("warn", "Could not mail the review of overrides", { mailId: id, error });
    }
  }
}
