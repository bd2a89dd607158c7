import { redirect } from "next/navigation";
import { requireLinkedMember } from "@/app/(auth)/orgs/linked-member";
import { recentInvoices } from "@/lib/billing";
import { hasRole } from "@/lib/entitlements";
import { BILLING_ROLE } from "../role";

/** Leads an owner to Stripe's page for the open invoice. Mails link here, because that page's address expires. */
export default async function PayPage({ searchParams }: PageProps<"/billing/pay">) {
  const { org, role } = await requireLinkedMember("/billing/pay", await searchParams);
  const invoices = hasRole(role, BILLING_ROLE) ? await recentInvoices(org.id) : null;
  redirect(invoices?.find(({ status }) => status === "open")?.url ?? "/billing");
}
