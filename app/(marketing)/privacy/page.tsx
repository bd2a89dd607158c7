import { brand } from "@/lib/brand";
import { Blank, LegalPage, ledgerDays, logDays } from "../legal";

// This page is yours. It says what is stored as shipped, and is not legal advice. See docs/launch.md.

export const metadata = { title: "Privacy policy" };

export default function PrivacyPage() {
  return (
    <LegalPage title={metadata.title}>
      <p>
        In force from <Blank>the date</Blank>.
      </p>

      <h2>Who is responsible</h2>
      <p>
        {brand.name} is run by <Blank>your legal name and address</Blank>. For anything about your data, write
        to <Blank>an email address</Blank>.
      </p>

      <h2>What we store, and why</h2>
      <ul>
        <li>
          Your email address, to sign you in and write to you. If you set a password, we store a hash of it.
          If you sign in through another service, we store the profile that it shares.
        </li>
        <li>
          Your plan, your purchases and how much you use, to apply your limits and bill you. You give your
          payment details to Stripe, and we never see your full card number.
        </li>
        <li>A log of changes to your access, and of who made them.</li>
        <li>Your IP address or a hash of it, to keep sign-in secure and to limit abuse.</li>
        <li>
          <Blank>what else your product stores, and why</Blank>
        </li>
      </ul>
      <p>
        <Blank>the legal basis for each, if your law asks for one</Blank>
      </p>

      <h2>Who processes it</h2>
      <ul>
        <li>Supabase holds our database and handles sign-in.</li>
        <li>Stripe handles payments and invoices.</li>
        <li>Upstash holds usage counters and rate limits.</li>
        <li>Inngest runs background jobs.</li>
        <li>
          <Blank>your host, your mail provider and any other service that you use</Blank>
        </li>
      </ul>
      <p>
        <Blank>the countries where they keep the data, and what covers any transfer abroad</Blank>
      </p>

      <h2>Cookies</h2>
      <p>
        We set cookies to sign you in and keep you signed in, to remember your choices, and to limit repeated
        attempts from one browser. We set none for advertising or analytics. Stripe sets its own on its
        payment pages.
      </p>

      <h2>How long we keep it</h2>
      <ul>
        <li>
          The record of each use is kept for {ledgerDays()} days, or longer if it is billed. Totals are kept.
        </li>
        <li>Notifications and the record of mail that we sent are kept for {logDays()} days.</li>
        <li>
          When you delete your account, your email address is erased from our database. The log of changes
          stays without it. We keep a hash of the address, to limit abuse of the free plan, and Stripe keeps
          your invoices and billing details.
        </li>
        <li>
          <Blank>how long your product's own data, your server logs and your backups are kept</Blank>
        </li>
      </ul>

      <h2>Your rights</h2>
      <p>You can change your email address or delete your account on the account page.</p>
      <p>
        <Blank>your customers' other rights, how to use them, and where to complain</Blank>
      </p>
    </LegalPage>
  );
}
