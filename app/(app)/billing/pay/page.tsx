import { redirect } from "next/navigation";
import { requireLinkedMember } from "@/lib/auth/linked-member";
import { openInvoices } from "@/lib/billing/invoices";
import { BILLING_ROLE } from "@/lib/billing/role";
import { hasRole } from "@/lib/entitlements";

/** Leads an owner to Stripe's page for the open invoice. Mails link here, because that page's address expires. */
export default async function PayPage({ searchParams }: PageProps<"/billing/pay">) {
  const { org, role } = await requireLinkedMember("/billing/pay", await searchParams);
  const invoices = hasRole(role, BILLING_ROLE) ? await openInvoices(org.id) : null;
  redirect(invoices?.[0]?.url ?? "/billing");
}
