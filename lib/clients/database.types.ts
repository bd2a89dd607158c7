// Generated from supabase/migrations by `npm run db:types`. Do not edit.

export type Json = string | number | boolean | null | { [key: string]: Json | undefined } | Json[];

export type Database = {
  public: {
    Tables: {
      abuse_flags: {
        Row: { id: number; kind: "spike" | "mailbox" | "network" | "device"; subject: string | null; size: number; spike: Json | null; user_ids: (string)[]; org_ids: (string)[]; created_at: string; dismissed_at: string | null };
        Insert: { id?: number; kind: "spike" | "mailbox" | "network" | "device"; subject?: string | null; size: number; spike?: Json | null; user_ids?: (string)[]; org_ids: (string)[]; created_at?: string; dismissed_at?: string | null };
        Update: { id?: number; kind?: "spike" | "mailbox" | "network" | "device"; subject?: string | null; size?: number; spike?: Json | null; user_ids?: (string)[]; org_ids?: (string)[]; created_at?: string; dismissed_at?: string | null };
        Relationships: [];
      };
      active_picks: {
        Row: { org_id: string; capability: string; row_ids: (string)[] };
        Insert: { org_id: string; capability: string; row_ids: (string)[] };
        Update: { org_id?: string; capability?: string; row_ids?: (string)[] };
        Relationships: [{"foreignKeyName":"active_picks_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      alert_mails: {
        Row: { id: string; address: string; alert_ids: (number)[]; due_at: string | null; tries: number };
        Insert: { id?: string; address: string; alert_ids: (number)[]; due_at?: string | null; tries?: number };
        Update: { id?: string; address?: string; alert_ids?: (number)[]; due_at?: string | null; tries?: number };
        Relationships: [];
      };
      alerts: {
        Row: { id: number; key: string; kind: string; org_id: string | null; message: string; created_at: string; mailed_at: string | null; acknowledged_at: string | null; acknowledged_by: string | null };
        Insert: { id?: number; key: string; kind: string; org_id?: string | null; message: string; created_at?: string; mailed_at?: string | null; acknowledged_at?: string | null; acknowledged_by?: string | null };
        Update: { id?: number; key?: string; kind?: string; org_id?: string | null; message?: string; created_at?: string; mailed_at?: string | null; acknowledged_at?: string | null; acknowledged_by?: string | null };
        Relationships: [];
      };
      api_keys: {
        Row: { id: string; org_id: string; name: string; hash: string; hint: string; created_at: string; revoked_at: string | null };
        Insert: { id?: string; org_id: string; name: string; hash: string; hint: string; created_at?: string; revoked_at?: string | null };
        Update: { id?: string; org_id?: string; name?: string; hash?: string; hint?: string; created_at?: string; revoked_at?: string | null };
        Relationships: [{"foreignKeyName":"api_keys_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      audit_log: {
        Row: { id: number; org_id: string | null; created_at: string; subject: string; action: string; old_value: Json | null; new_value: Json | null; actor: string; cause: string | null };
        Insert: { id?: number; org_id?: string | null; created_at?: string; subject: string; action: string; old_value?: Json | null; new_value?: Json | null; actor: string; cause?: string | null };
        Update: { id?: number; org_id?: string | null; created_at?: string; subject?: string; action?: string; old_value?: Json | null; new_value?: Json | null; actor?: string; cause?: string | null };
        Relationships: [];
      };
      billing_customers: {
        Row: { org_id: string; stripe_customer_id: string; deleted: boolean; trial_used: boolean; ticket: number; synced_at: string | null };
        Insert: { org_id: string; stripe_customer_id: string; deleted?: boolean; trial_used?: boolean; ticket?: number; synced_at?: string | null };
        Update: { org_id?: string; stripe_customer_id?: string; deleted?: boolean; trial_used?: boolean; ticket?: number; synced_at?: string | null };
        Relationships: [{"foreignKeyName":"billing_customers_org_id_fkey","columns":["org_id"],"isOneToOne":true,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      billing_notices: {
        Row: { org_id: string; key: string };
        Insert: { org_id: string; key: string };
        Update: { org_id?: string; key?: string };
        Relationships: [{"foreignKeyName":"billing_notices_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      catalog_versions: {
        Row: { id: number; document: Json; capabilities: Json; plan_version_ids: (number)[]; base_plan_version_id: number; published_at: string; actor: string; first_values: Json };
        Insert: { id?: number; document: Json; capabilities: Json; plan_version_ids: (number)[]; base_plan_version_id: number; published_at?: string; actor: string; first_values?: Json };
        Update: { id?: number; document?: Json; capabilities?: Json; plan_version_ids?: (number)[]; base_plan_version_id?: number; published_at?: string; actor?: string; first_values?: Json };
        Relationships: [{"foreignKeyName":"catalog_versions_base_plan_version_id_fkey","columns":["base_plan_version_id"],"isOneToOne":false,"referencedRelation":"plan_versions","referencedColumns":["id"]}];
      };
      check_counts: {
        Row: { hour: string; capability: string; allowed: number; refused: number };
        Insert: { hour: string; capability: string; allowed: number; refused: number };
        Update: { hour?: string; capability?: string; allowed?: number; refused?: number };
        Relationships: [];
      };
      check_latencies: {
        Row: { hour: string; up_to_ms: number; count: number };
        Insert: { hour: string; up_to_ms: number; count: number };
        Update: { hour?: string; up_to_ms?: number; count?: number };
        Relationships: [];
      };
      counts: {
        Row: { org_id: string; capability: string; used: number };
        Insert: { org_id: string; capability: string; used: number };
        Update: { org_id?: string; capability?: string; used?: number };
        Relationships: [{"foreignKeyName":"counts_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      drifts: {
        Row: { id: number; run_id: number; org_id: string | null; stripe_customer_id: string | null; kind: string; direction: "too_much" | "too_little"; detail: string; outcome: string; created_at: string };
        Insert: { id?: number; run_id: number; org_id?: string | null; stripe_customer_id?: string | null; kind: string; direction: "too_much" | "too_little"; detail: string; outcome: string; created_at?: string };
        Update: { id?: number; run_id?: number; org_id?: string | null; stripe_customer_id?: string | null; kind?: string; direction?: "too_much" | "too_little"; detail?: string; outcome?: string; created_at?: string };
        Relationships: [{"foreignKeyName":"drifts_run_id_fkey","columns":["run_id"],"isOneToOne":false,"referencedRelation":"reconciliation_runs","referencedColumns":["id"]}];
      };
      events: {
        Row: { id: number; org_id: string; project_id: string; name: string; data: Json; size: number; created_at: string };
        Insert: { id?: number; org_id: string; project_id: string; name: string; data?: Json; size?: number; created_at?: string };
        Update: { id?: number; org_id?: string; project_id?: string; name?: string; data?: Json; size?: number; created_at?: string };
        Relationships: [{"foreignKeyName":"events_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      experiments: {
        Row: { id: number; key: string; kind: "limit" | "prompt" | "plans"; plan: string; capability: string | null; variants: Json; started_at: string; ended_at: string | null; reason: string; actor: string };
        Insert: { id?: number; key: string; kind: "limit" | "prompt" | "plans"; plan: string; capability?: string | null; variants: Json; started_at?: string; ended_at?: string | null; reason: string; actor: string };
        Update: { id?: number; key?: string; kind?: "limit" | "prompt" | "plans"; plan?: string; capability?: string | null; variants?: Json; started_at?: string; ended_at?: string | null; reason?: string; actor?: string };
        Relationships: [];
      };
      exposures: {
        Row: { experiment_id: number; org_id: string; variant: string; exposed_at: string };
        Insert: { experiment_id: number; org_id: string; variant: string; exposed_at?: string };
        Update: { experiment_id?: number; org_id?: string; variant?: string; exposed_at?: string };
        Relationships: [{"foreignKeyName":"exposures_experiment_id_fkey","columns":["experiment_id"],"isOneToOne":false,"referencedRelation":"experiments","referencedColumns":["id"]},{"foreignKeyName":"exposures_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      flags: {
        Row: { key: string; description: string; mode: "off" | "listed" | "percentage" | "on"; percentage: number; org_ids: (string)[] };
        Insert: { key: string; description?: string; mode?: "off" | "listed" | "percentage" | "on"; percentage?: number; org_ids?: (string)[] };
        Update: { key?: string; description?: string; mode?: "off" | "listed" | "percentage" | "on"; percentage?: number; org_ids?: (string)[] };
        Relationships: [];
      };
      founders: {
        Row: { id: number; org_id: string | null; user_id: string | null; mailbox_hash: string; created_at: string };
        Insert: { id?: number; org_id?: string | null; user_id?: string | null; mailbox_hash: string; created_at?: string };
        Update: { id?: number; org_id?: string | null; user_id?: string | null; mailbox_hash?: string; created_at?: string };
        Relationships: [{"foreignKeyName":"founders_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      grants: {
        Row: { id: number; org_id: string; source: "plan" | "trial" | "addon" | "promotion" | "override" | "suspension" | "experiment"; plan_version_id: number | null; quantity: number; stripe_subscription_id: string | null; capability: string | null; value: Json | null; starts_at: string; ends_at: string | null; revoked_at: string | null; reason: string; actor: string; created_at: string };
        Insert: { id?: number; org_id: string; source: "plan" | "trial" | "addon" | "promotion" | "override" | "suspension" | "experiment"; plan_version_id?: number | null; quantity?: number; stripe_subscription_id?: string | null; capability?: string | null; value?: Json | null; starts_at?: string; ends_at?: string | null; revoked_at?: string | null; reason: string; actor: string; created_at?: string };
        Update: { id?: number; org_id?: string; source?: "plan" | "trial" | "addon" | "promotion" | "override" | "suspension" | "experiment"; plan_version_id?: number | null; quantity?: number; stripe_subscription_id?: string | null; capability?: string | null; value?: Json | null; starts_at?: string; ends_at?: string | null; revoked_at?: string | null; reason?: string; actor?: string; created_at?: string };
        Relationships: [{"foreignKeyName":"grants_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]},{"foreignKeyName":"grants_plan_version_id_fkey","columns":["plan_version_id"],"isOneToOne":false,"referencedRelation":"plan_versions","referencedColumns":["id"]}];
      };
      invitations: {
        Row: { id: string; org_id: string; email: string; role: "member" | "admin" | "owner"; token_hash: string; invited_by: string | null; created_at: string; expires_at: string };
        Insert: { id?: string; org_id: string; email: string; role: "member" | "admin" | "owner"; token_hash: string; invited_by?: string | null; created_at?: string; expires_at: string };
        Update: { id?: string; org_id?: string; email?: string; role?: "member" | "admin" | "owner"; token_hash?: string; invited_by?: string | null; created_at?: string; expires_at?: string };
        Relationships: [{"foreignKeyName":"invitations_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      mails: {
        Row: { event_id: string; address: string; due_at: string | null; tries: number };
        Insert: { event_id: string; address: string; due_at?: string | null; tries?: number };
        Update: { event_id?: string; address?: string; due_at?: string | null; tries?: number };
        Relationships: [{"foreignKeyName":"mails_event_id_fkey","columns":["event_id"],"isOneToOne":false,"referencedRelation":"org_events","referencedColumns":["id"]}];
      };
      members: {
        Row: { org_id: string; user_id: string; role: "member" | "admin" | "owner"; created_at: string };
        Insert: { org_id: string; user_id: string; role: "member" | "admin" | "owner"; created_at?: string };
        Update: { org_id?: string; user_id?: string; role?: "member" | "admin" | "owner"; created_at?: string };
        Relationships: [{"foreignKeyName":"members_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      move_items: {
        Row: { move_id: number; org_id: string; state: "failed" | "skipped" | "waiting" | "scheduled" | "moved"; reason: string | null; applies_at: string | null; tries: number; tried_at: string | null; running: boolean; due_at: string | null };
        Insert: { move_id: number; org_id: string; state?: "failed" | "skipped" | "waiting" | "scheduled" | "moved"; reason?: string | null; applies_at?: string | null; tries?: number; tried_at?: string | null; running?: boolean; due_at?: string | null };
        Update: { move_id?: number; org_id?: string; state?: "failed" | "skipped" | "waiting" | "scheduled" | "moved"; reason?: string | null; applies_at?: string | null; tries?: number; tried_at?: string | null; running?: boolean; due_at?: string | null };
        Relationships: [{"foreignKeyName":"move_items_move_id_fkey","columns":["move_id"],"isOneToOne":false,"referencedRelation":"moves","referencedColumns":["id"]},{"foreignKeyName":"move_items_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      moves: {
        Row: { id: number; from_version_id: number; to_version_id: number; timing: "now" | "renewal"; actor: string; started_at: string; retried_at: string | null; called_off_at: string | null; called_off_by: string | null };
        Insert: { id?: number; from_version_id: number; to_version_id: number; timing: "now" | "renewal"; actor: string; started_at?: string; retried_at?: string | null; called_off_at?: string | null; called_off_by?: string | null };
        Update: { id?: number; from_version_id?: number; to_version_id?: number; timing?: "now" | "renewal"; actor?: string; started_at?: string; retried_at?: string | null; called_off_at?: string | null; called_off_by?: string | null };
        Relationships: [{"foreignKeyName":"moves_from_version_id_fkey","columns":["from_version_id"],"isOneToOne":false,"referencedRelation":"plan_versions","referencedColumns":["id"]},{"foreignKeyName":"moves_to_version_id_fkey","columns":["to_version_id"],"isOneToOne":false,"referencedRelation":"plan_versions","referencedColumns":["id"]}];
      };
      notification_reads: {
        Row: { org_id: string; user_id: string; read_at: string };
        Insert: { org_id: string; user_id: string; read_at: string };
        Update: { org_id?: string; user_id?: string; read_at?: string };
        Relationships: [{"foreignKeyName":"notification_reads_org_id_user_id_fkey","columns":["org_id","user_id"],"isOneToOne":true,"referencedRelation":"members","referencedColumns":["org_id","user_id"]}];
      };
      operators: {
        Row: { user_id: string };
        Insert: { user_id: string };
        Update: { user_id?: string };
        Relationships: [];
      };
      org_cycles: {
        Row: { id: number; org_id: string; since: string; anchor: string; time_zone: string; fresh: boolean; kind: "time_zone" | "paid" | "trial_end" | null };
        Insert: { id?: number; org_id: string; since: string; anchor: string; time_zone: string; fresh?: boolean; kind?: "time_zone" | "paid" | "trial_end" | null };
        Update: { id?: number; org_id?: string; since?: string; anchor?: string; time_zone?: string; fresh?: boolean; kind?: "time_zone" | "paid" | "trial_end" | null };
        Relationships: [{"foreignKeyName":"org_cycles_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      org_events: {
        Row: { id: string; org_id: string; name: string; data: Json; once_per: string | null; created_at: string; sent_at: string | null };
        Insert: { id?: string; org_id: string; name: string; data: Json; once_per?: string | null; created_at?: string; sent_at?: string | null };
        Update: { id?: string; org_id?: string; name?: string; data?: Json; once_per?: string | null; created_at?: string; sent_at?: string | null };
        Relationships: [];
      };
      org_reviews: {
        Row: { org_id: string; plan: string | null; over: Json; due_at: string | null };
        Insert: { org_id: string; plan?: string | null; over?: Json; due_at?: string | null };
        Update: { org_id?: string; plan?: string | null; over?: Json; due_at?: string | null };
        Relationships: [{"foreignKeyName":"org_reviews_org_id_fkey","columns":["org_id"],"isOneToOne":true,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      orgs: {
        Row: { id: string; name: string; time_zone: string; created_at: string };
        Insert: { id?: string; name: string; time_zone?: string; created_at?: string };
        Update: { id?: string; name?: string; time_zone?: string; created_at?: string };
        Relationships: [];
      };
      outdated_contacts: {
        Row: { id: number; org_id: string; fingerprint: string; user_id: string | null };
        Insert: { id?: number; org_id: string; fingerprint: string; user_id?: string | null };
        Update: { id?: number; org_id?: string; fingerprint?: string; user_id?: string | null };
        Relationships: [{"foreignKeyName":"outdated_contacts_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"billing_customers","referencedColumns":["org_id"]}];
      };
      overage_batches: {
        Row: { id: string; period_id: number; units: number; created_at: string; sent_at: string | null };
        Insert: { id?: string; period_id: number; units: number; created_at?: string; sent_at?: string | null };
        Update: { id?: string; period_id?: number; units?: number; created_at?: string; sent_at?: string | null };
        Relationships: [{"foreignKeyName":"overage_batches_period_id_fkey","columns":["period_id"],"isOneToOne":false,"referencedRelation":"overage_periods","referencedColumns":["id"]}];
      };
      overage_caps: {
        Row: { org_id: string; capability: string; cap: number };
        Insert: { org_id: string; capability: string; cap: number };
        Update: { org_id?: string; capability?: string; cap?: number };
        Relationships: [{"foreignKeyName":"overage_caps_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      overage_periods: {
        Row: { id: number; org_id: string; capability: string; period_start: string; period_end: string; units: number; terms_id: number | null; stamp: string | null; batched: number; billed: number | null; stripe_invoice_id: string | null; closed_units: number | null; written_off: number; pruned_units: number; rests_until: string | null };
        Insert: { id?: number; org_id: string; capability: string; period_start: string; period_end: string; units?: number; terms_id?: number | null; stamp?: string | null; batched?: number; billed?: number | null; stripe_invoice_id?: string | null; closed_units?: number | null; written_off?: number; pruned_units?: number; rests_until?: string | null };
        Update: { id?: number; org_id?: string; capability?: string; period_start?: string; period_end?: string; units?: number; terms_id?: number | null; stamp?: string | null; batched?: number; billed?: number | null; stripe_invoice_id?: string | null; closed_units?: number | null; written_off?: number; pruned_units?: number; rests_until?: string | null };
        Relationships: [{"foreignKeyName":"overage_periods_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]},{"foreignKeyName":"overage_periods_terms_id_fkey","columns":["terms_id"],"isOneToOne":false,"referencedRelation":"overage_terms","referencedColumns":["id"]}];
      };
      overage_terms: {
        Row: { id: number; org_id: string; capability: string; price: number; per: number; cap: number; anchor: string; starts_at: string; ends_at: string | null };
        Insert: { id?: number; org_id: string; capability: string; price: number; per: number; cap: number; anchor: string; starts_at?: string; ends_at?: string | null };
        Update: { id?: number; org_id?: string; capability?: string; price?: number; per?: number; cap?: number; anchor?: string; starts_at?: string; ends_at?: string | null };
        Relationships: [{"foreignKeyName":"overage_terms_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      pack_payments: {
        Row: { stripe_payment_id: string; stripe_checkout_id: string; ticket: number };
        Insert: { stripe_payment_id: string; stripe_checkout_id: string; ticket: number };
        Update: { stripe_payment_id?: string; stripe_checkout_id?: string; ticket?: number };
        Relationships: [{"foreignKeyName":"pack_payments_stripe_payment_id_fkey","columns":["stripe_payment_id"],"isOneToOne":true,"referencedRelation":"packs","referencedColumns":["stripe_payment_id"]}];
      };
      packs: {
        Row: { id: string; org_id: string; capability: string; amount: number; spent: number; withdrawn: number; remaining: number; shortfall: number; expires_at: string | null; stripe_payment_id: string | null; reason: string; actor: string; created_at: string };
        Insert: { id?: string; org_id: string; capability: string; amount: number; spent?: number; withdrawn?: number; remaining?: number; shortfall?: number; expires_at?: string | null; stripe_payment_id?: string | null; reason: string; actor: string; created_at?: string };
        Update: { id?: string; org_id?: string; capability?: string; amount?: number; spent?: number; withdrawn?: number; remaining?: number; shortfall?: number; expires_at?: string | null; stripe_payment_id?: string | null; reason?: string; actor?: string; created_at?: string };
        Relationships: [{"foreignKeyName":"packs_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      plan_change_leases: {
        Row: { org_id: string; id: string; expires_at: string };
        Insert: { org_id: string; id?: string; expires_at: string };
        Update: { org_id?: string; id?: string; expires_at?: string };
        Relationships: [{"foreignKeyName":"plan_change_leases_org_id_fkey","columns":["org_id"],"isOneToOne":true,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      plan_versions: {
        Row: { id: number; kind: string; key: string; number: number; fingerprint: string; name: string; entitlements: Json; currency: string; monthly_price: number; yearly_price: number | null; per_seat: boolean; overage: Json; created_at: string };
        Insert: { id?: number; kind: string; key: string; number: number; fingerprint: string; name: string; entitlements: Json; currency: string; monthly_price: number; yearly_price?: number | null; per_seat?: boolean; overage?: Json; created_at?: string };
        Update: { id?: number; kind?: string; key?: string; number?: number; fingerprint?: string; name?: string; entitlements?: Json; currency?: string; monthly_price?: number; yearly_price?: number | null; per_seat?: boolean; overage?: Json; created_at?: string };
        Relationships: [];
      };
      projects: {
        Row: { id: string; org_id: string; name: string; created_at: string };
        Insert: { id?: string; org_id: string; name: string; created_at?: string };
        Update: { id?: string; org_id?: string; name?: string; created_at?: string };
        Relationships: [{"foreignKeyName":"projects_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      purges: {
        Row: { target: string; key_column: string; key: string; actor: string | null; cause: string | null; created_at: string };
        Insert: { target: string; key_column: string; key: string; actor?: string | null; cause?: string | null; created_at?: string };
        Update: { target?: string; key_column?: string; key?: string; actor?: string | null; cause?: string | null; created_at?: string };
        Relationships: [];
      };
      reconciliation_runs: {
        Row: { id: number; started_at: string; steps: number; stepped_at: string; finished_at: string | null; outcome: string | null };
        Insert: { id?: number; started_at?: string; steps?: number; stepped_at?: string; finished_at?: string | null; outcome?: string | null };
        Update: { id?: number; started_at?: string; steps?: number; stepped_at?: string; finished_at?: string | null; outcome?: string | null };
        Relationships: [];
      };
      reconciliation_steps: {
        Row: { run_id: number; number: number; step: Json };
        Insert: { run_id: number; number: number; step: Json };
        Update: { run_id?: number; number?: number; step?: Json };
        Relationships: [{"foreignKeyName":"reconciliation_steps_run_id_fkey","columns":["run_id"],"isOneToOne":false,"referencedRelation":"reconciliation_runs","referencedColumns":["id"]}];
      };
      refusals: {
        Row: { org_id: string; hour: string; capability: string; code: string; count: number; first_at: string; last_at: string; reason: string };
        Insert: { org_id: string; hour: string; capability: string; code: string; count: number; first_at: string; last_at: string; reason: string };
        Update: { org_id?: string; hour?: string; capability?: string; code?: string; count?: number; first_at?: string; last_at?: string; reason?: string };
        Relationships: [{"foreignKeyName":"refusals_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      review_mails: {
        Row: { id: string; week: string; address: string; due_at: string | null };
        Insert: { id?: string; week: string; address: string; due_at?: string | null };
        Update: { id?: string; week?: string; address?: string; due_at?: string | null };
        Relationships: [];
      };
      sign_ups: {
        Row: { user_id: string; network_hash: string | null; device_hash: string; created_at: string };
        Insert: { user_id: string; network_hash?: string | null; device_hash: string; created_at?: string };
        Update: { user_id?: string; network_hash?: string | null; device_hash?: string; created_at?: string };
        Relationships: [];
      };
      stripe_events: {
        Row: { id: string; type: string; stripe_customer_id: string; occurred_at: string; received_at: string; processed_at: string | null };
        Insert: { id: string; type: string; stripe_customer_id: string; occurred_at: string; received_at?: string; processed_at?: string | null };
        Update: { id?: string; type?: string; stripe_customer_id?: string; occurred_at?: string; received_at?: string; processed_at?: string | null };
        Relationships: [];
      };
      stripe_prices: {
        Row: { id: string; plan_version_id: number; billing_interval: string; confirmed_at: string };
        Insert: { id: string; plan_version_id: number; billing_interval: string; confirmed_at?: string };
        Update: { id?: string; plan_version_id?: number; billing_interval?: string; confirmed_at?: string };
        Relationships: [{"foreignKeyName":"stripe_prices_plan_version_id_fkey","columns":["plan_version_id"],"isOneToOne":false,"referencedRelation":"plan_versions","referencedColumns":["id"]}];
      };
      subscriptions: {
        Row: { org_id: string; stripe_subscription_id: string; status: string; plan_version_id: number; plan: string; billing_interval: string; addons: Json; period_end: string; trial_end: string | null; has_card: boolean; cancel_at: string | null; access_ends_at: string | null; grace_ends_at: string | null; next_change: Json | null; awaiting_payment: boolean; seats: number | null; next_seats: number | null; overage: Json; free_until: string | null; payment_problem: Json | null };
        Insert: { org_id: string; stripe_subscription_id: string; status: string; plan_version_id: number; plan: string; billing_interval: string; addons: Json; period_end: string; trial_end?: string | null; has_card: boolean; cancel_at?: string | null; access_ends_at?: string | null; grace_ends_at?: string | null; next_change?: Json | null; awaiting_payment: boolean; seats?: number | null; next_seats?: number | null; overage?: Json; free_until?: string | null; payment_problem?: Json | null };
        Update: { org_id?: string; stripe_subscription_id?: string; status?: string; plan_version_id?: number; plan?: string; billing_interval?: string; addons?: Json; period_end?: string; trial_end?: string | null; has_card?: boolean; cancel_at?: string | null; access_ends_at?: string | null; grace_ends_at?: string | null; next_change?: Json | null; awaiting_payment?: boolean; seats?: number | null; next_seats?: number | null; overage?: Json; free_until?: string | null; payment_problem?: Json | null };
        Relationships: [{"foreignKeyName":"subscriptions_org_id_fkey","columns":["org_id"],"isOneToOne":true,"referencedRelation":"orgs","referencedColumns":["id"]},{"foreignKeyName":"subscriptions_plan_version_id_fkey","columns":["plan_version_id"],"isOneToOne":false,"referencedRelation":"plan_versions","referencedColumns":["id"]}];
      };
      support_actions: {
        Row: { id: number; org_id: string; kind: string; reason: string | null };
        Insert: { id?: number; org_id: string; kind: string; reason?: string | null };
        Update: { id?: number; org_id?: string; kind?: string; reason?: string | null };
        Relationships: [{"foreignKeyName":"support_actions_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      usage_days: {
        Row: { org_id: string; capability: string; day: string; used: number };
        Insert: { org_id: string; capability: string; day: string; used: number };
        Update: { org_id?: string; capability?: string; day?: string; used?: number };
        Relationships: [{"foreignKeyName":"usage_days_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      usage_funding: {
        Row: { id: number; org_id: string; call_id: string; source: "pack" | "overage" | "written_off"; units: number; pack_id: string | null; overage_period_id: number | null };
        Insert: { id?: number; org_id: string; call_id: string; source: "pack" | "overage" | "written_off"; units: number; pack_id?: string | null; overage_period_id?: number | null };
        Update: { id?: number; org_id?: string; call_id?: string; source?: "pack" | "overage" | "written_off"; units?: number; pack_id?: string | null; overage_period_id?: number | null };
        Relationships: [{"foreignKeyName":"usage_funding_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]},{"foreignKeyName":"usage_funding_overage_period_id_fkey","columns":["overage_period_id"],"isOneToOne":false,"referencedRelation":"overage_periods","referencedColumns":["id"]},{"foreignKeyName":"usage_funding_pack_id_fkey","columns":["pack_id"],"isOneToOne":false,"referencedRelation":"packs","referencedColumns":["id"]}];
      };
      usage_ledger: {
        Row: { org_id: string; id: string; capability: string; amount: number; period_start: string; occurred_at: string; status: "used" | "void" | "confirmed" | "refunded"; charged: boolean; key_hash: string | null; user_id: string | null; api_key_id: string | null; held_until: string | null; settled_amount: number | null; excess_refused: boolean | null };
        Insert: { org_id: string; id: string; capability: string; amount: number; period_start: string; occurred_at: string; status: "used" | "void" | "confirmed" | "refunded"; charged: boolean; key_hash?: string | null; user_id?: string | null; api_key_id?: string | null; held_until?: string | null; settled_amount?: number | null; excess_refused?: boolean | null };
        Update: { org_id?: string; id?: string; capability?: string; amount?: number; period_start?: string; occurred_at?: string; status?: "used" | "void" | "confirmed" | "refunded"; charged?: boolean; key_hash?: string | null; user_id?: string | null; api_key_id?: string | null; held_until?: string | null; settled_amount?: number | null; excess_refused?: boolean | null };
        Relationships: [{"foreignKeyName":"usage_ledger_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      usage_marks: {
        Row: { org_id: string; drained_ms: number; drained_seq: number; pruned_to: string | null; last_keyed_at: string | null; last_direct_keyed_at: string | null };
        Insert: { org_id: string; drained_ms?: number; drained_seq?: number; pruned_to?: string | null; last_keyed_at?: string | null; last_direct_keyed_at?: string | null };
        Update: { org_id?: string; drained_ms?: number; drained_seq?: number; pruned_to?: string | null; last_keyed_at?: string | null; last_direct_keyed_at?: string | null };
        Relationships: [{"foreignKeyName":"usage_marks_org_id_fkey","columns":["org_id"],"isOneToOne":true,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
      usage_totals: {
        Row: { org_id: string; capability: string; period_start: string; used: number; funded: number; updated_at: string };
        Insert: { org_id: string; capability: string; period_start: string; used: number; funded?: number; updated_at?: string };
        Update: { org_id?: string; capability?: string; period_start?: string; used?: number; funded?: number; updated_at?: string };
        Relationships: [{"foreignKeyName":"usage_totals_org_id_fkey","columns":["org_id"],"isOneToOne":false,"referencedRelation":"orgs","referencedColumns":["id"]}];
      };
    };
    Views: {
      abuse_review: {
        Row: { id: number | null; kind: "spike" | "mailbox" | "network" | "device" | null; size: number | null; spike: Json | null; created_at: string | null; dismissed_at: string | null; emails: Json | null; orgs: Json | null };
        Relationships: [];
      };
      event_breakdown: {
        Row: { org_id: string | null; project_id: string | null; name: string | null; events: number | null; bytes: number | null; last_seen_at: string | null };
        Relationships: [];
      };
      event_days: {
        Row: { org_id: string | null; project_id: string | null; day: string | null; events: number | null };
        Relationships: [];
      };
      notifications: {
        Row: { id: string | null; org_id: string | null; name: string | null; data: Json | null; created_at: string | null };
        Relationships: [];
      };
      offers: {
        Row: { key: string | null; kind: string | null; plan_version_id: number | null; billing_interval: string | null; price_id: string | null };
        Relationships: [];
      };
      paid_terms: {
        Row: { plan_version_id: number | null; kind: string | null; key: string | null; currency: string | null; billing_interval: string | null; monthly_price: number | null; yearly_price: number | null; orgs: number | null; quantity: number | null };
        Relationships: [];
      };
      priced_versions: {
        Row: { id: number | null; kind: string | null; key: string | null; number: number | null; fingerprint: string | null; name: string | null; entitlements: Json | null; currency: string | null; monthly_price: number | null; yearly_price: number | null; per_seat: boolean | null; overage: Json | null; created_at: string | null; on_sale: boolean | null; target_id: number | null };
        Relationships: [];
      };
      stale_seats: {
        Row: { org_id: string | null };
        Relationships: [];
      };
      subscribers: {
        Row: { plan_version_id: number | null; org_id: string | null; name: string | null; billing_interval: string | null; quantity: number | null; trialing: boolean | null; cancelling: boolean | null; awaiting_payment: boolean | null; paid_up: boolean | null; leaving: boolean | null };
        Relationships: [];
      };
      unsettled_overage: {
        Row: { id: number | null; org_id: string | null; capability: string | null; period_start: string | null; period_end: string | null; units: number | null; terms_id: number | null; stamp: string | null; batched: number | null; billed: number | null; stripe_invoice_id: string | null; closed_units: number | null; written_off: number | null; pruned_units: number | null; rests_until: string | null; customer: string | null; unsent: boolean | null };
        Relationships: [];
      };
      version_counts: {
        Row: { id: number | null; kind: string | null; key: string | null; number: number | null; fingerprint: string | null; name: string | null; entitlements: Json | null; currency: string | null; monthly_price: number | null; yearly_price: number | null; per_seat: boolean | null; overage: Json | null; created_at: string | null; on_sale: boolean | null; target_id: number | null; orgs: number | null; trials: number | null };
        Relationships: [];
      };
      version_values: {
        Row: { id: number | null; entitlements: Json | null };
        Relationships: [];
      };
    };
    Functions: {
      accept_invitation: { Args: { hash: string; person: string; cause: string }; Returns: string };
      accounts_at: { Args: { addresses: (string)[] }; Returns: ({ id: string; address: string; verified: boolean })[] };
      acknowledge_alerts: { Args: { ids: (number)[]; actor: string; cause: string }; Returns: (number)[] };
      add_grant: { Args: { org: string; grant_source: "plan" | "trial" | "addon" | "promotion" | "override" | "suspension" | "experiment"; setting: Json; grant_reason: string; actor: string; cause: string; starts?: string; ends?: string }; Returns: number };
      addresses_of: { Args: { people: (string)[] }; Returns: ({ user_id: string; email: string })[] };
      adopt_customer: { Args: { customer: string; org_name: string; people: (string)[]; state: Json; actor: string; cause: string }; Returns: string };
      adopt_price: { Args: { price: string; sells: string; billed_by: string; amount: number; actor: string; cause: string }; Returns: undefined };
      announce_billing: { Args: { org: string; notices: Json }; Returns: boolean };
      apply_billing: { Args: { org: string; customer: string; sync_ticket: number; state: Json; actor: string; cause: string }; Returns: boolean };
      apply_pack_payments: { Args: { org: string; sync_ticket: number; payments: Json; actor: string; cause: string }; Returns: undefined };
      billed_orgs: { Args: { batch: number; after_org?: string }; Returns: Json };
      billing_contact: { Args: { org: string; stripe_name: string; stripe_email: string }; Returns: Json };
      call_off_move: { Args: { move: number; actor: string; cause: string }; Returns: undefined };
      capabilities_in_schema: { Args: Record<string, never>; Returns: (string)[] };
      claim_alert_mail: { Args: { listed: number }; Returns: ({ id: string; address: string; total: number; lines: (string)[] })[] };
      claim_mails: { Args: { batch: number }; Returns: ({ event_id: string; address: string; org_id: string; org_name: string; time_zone: string; name: string; data: Json })[] };
      claim_move_item: { Args: Record<string, never>; Returns: (Database["public"]["Tables"]["move_items"]["Row"])[] };
      claim_review_mails: { Args: { also_to?: string }; Returns: ({ id: string; address: string })[] };
      close_overage_period: { Args: { period: number; amount: number; invoice?: string }; Returns: undefined };
      compare_billing: { Args: { claims: Json }; Returns: Json };
      compare_pack_payments: { Args: { payments: Json }; Returns: Json };
      create_api_key: { Args: { org: string; key_name: string; key_hash: string; key_hint: string; actor: string; cause: string }; Returns: string };
      create_org: { Args: { org_name: string; zone: string; owner: string; cause: string }; Returns: string };
      delete_account: { Args: { person: string; cause: string }; Returns: Json };
      delete_flag: { Args: { flag_key: string; actor: string; cause: string }; Returns: undefined };
      delete_org: { Args: { org: string; person: string; cause: string }; Returns: undefined };
      dismiss_abuse_flag: { Args: { flag: number; actor: string; cause: string }; Returns: undefined };
      due_overage: { Args: { after_id: number; batch: number }; Returns: Json };
      end_experiment: { Args: { experiment: number; actor: string; cause: string }; Returns: undefined };
      end_lapsed_grants: { Args: { org: string; customer: string; sync_ticket: number; giving_access: (string)[]; actor: string; cause: string }; Returns: number };
      end_unbacked_grants: { Args: { org: string; actor: string; cause: string }; Returns: undefined };
      excess_rows: { Args: { org: string; counted: string }; Returns: ({ id: string; label: string; pinned: boolean; reach: number; read_only: boolean })[] };
      experiment_results: { Args: { experiment: number }; Returns: ({ variant: string; exposures: number; conversions: number })[] };
      explain: { Args: { org: string; wanted: string; at_time: string }; Returns: Json };
      extras_at: { Args: { org: string; at_time: string }; Returns: ({ source: "plan" | "trial" | "addon" | "promotion" | "override" | "suspension" | "experiment"; capability: string; value: Json })[] };
      figures: { Args: { since: string }; Returns: Json };
      finish_move_item: { Args: { move: number; org: string; try: number; outcome: "failed" | "skipped" | "waiting" | "scheduled" | "moved"; actor: string; cause: string; why?: string; notice?: Json }; Returns: undefined };
      flag_abuse: { Args: Record<string, never>; Returns: undefined };
      grant_pack: { Args: { org: string; meter: string; units: number; why: string; actor: string; cause: string; expires?: string; pack_id?: string }; Returns: string };
      hand_over: { Args: { org: string; member: string; person: string; cause: string }; Returns: undefined };
      has_password: { Args: { person: string }; Returns: boolean };
      impact_page: { Args: { what_if: Json; batch: number; after_org?: string }; Returns: Json };
      invite: { Args: { org: string; address: string; new_role: "member" | "admin" | "owner"; hash: string; person: string; cause: string }; Returns: string };
      ledger_totals: { Args: { org_ids: (string)[] }; Returns: Json };
      link_customer: { Args: { org: string; customer: string; actor: string; cause: string }; Returns: string };
      move_progress: { Args: { move: number }; Returns: ({ state: "failed" | "skipped" | "waiting" | "scheduled" | "moved"; orgs: number })[] };
      next_overage_batch: { Args: { period: number }; Returns: (Database["public"]["Tables"]["overage_batches"]["Row"])[] };
      note_refresh: { Args: { org: string; refresh: string; actor: string; cause: string }; Returns: undefined };
      note_sign_up: { Args: { person: string; device: string; network?: string }; Returns: undefined };
      open_reconciliation: { Args: Record<string, never>; Returns: number };
      org_counts: { Args: { org: string }; Returns: Json };
      org_excess: { Args: { org: string }; Returns: ({ capability: string; used: number; ceiling: number; read_only_at: string; read_only: boolean })[] };
      org_excess_at: { Args: { org: string; at_time: string }; Returns: ({ capability: string; used: number; ceiling: number })[] };
      org_snapshot: { Args: { org: string; caller_time: string }; Returns: Json };
      orgs_with_keys: { Args: { most: number }; Returns: Json };
      overage_rows: { Args: { org: string; period: number; after_id: number; batch: number }; Returns: ({ id: number; call_id: string; occurred_at: string; amount: number; units: number; user_id: string; api_key: string })[] };
      overage_statements: { Args: { org: string; most: number }; Returns: Json };
      overage_tally: { Args: { period: number }; Returns: Json };
      pending_moves: { Args: { only_org?: string }; Returns: ({ id: number; from_version_id: number; to_version_id: number; timing: "now" | "renewal"; called_off: boolean; orgs: number; first_at: string })[] };
      pick_active: { Args: { org: string; counted: string; ids: (string)[]; actor: string; cause: string }; Returns: undefined };
      prune_events: { Args: { older_than: string; batch: number; after: string }; Returns: string };
      prune_ledger: { Args: { older_than: string; batch: number; after: string }; Returns: string };
      prune_logs: { Args: { older_than: string; batch: number }; Returns: boolean };
      publish_catalog: { Args: { document_text: string; terms: Json; actor: string; cause: string; based_on?: number }; Returns: Json };
      purge_next: { Args: { batch: number }; Returns: boolean };
      queue_alert_mails: { Args: { also_to?: string }; Returns: undefined };
      raise_alert: { Args: { alert_key: string; alert_kind: string; alert_message: string; org?: string }; Returns: undefined };
      read_only_ids: { Args: { org: string; counted: string }; Returns: (string)[] };
      record_checks: { Args: { refused: Json; counts: Json; latencies: Json; exposed: Json }; Returns: undefined };
      record_usage: { Args: { org: string; entries: Json; drained_to?: string }; Returns: boolean };
      record_usage_of_many: { Args: { batches: Json }; Returns: Json };
      remove_member: { Args: { org: string; member: string; person: string; cause: string }; Returns: undefined };
      require_active_member: { Args: { org: string; member: string }; Returns: undefined };
      require_owner: { Args: { org: string; person: string }; Returns: undefined };
      retry_move: { Args: { move: number; actor: string; cause: string }; Returns: undefined };
      review_due_orgs: { Args: { batch: number }; Returns: number };
      revoke_api_key: { Args: { org: string; key_id: string; actor: string; cause: string }; Returns: undefined };
      revoke_grant: { Args: { org: string; grant_id: number; actor: string; cause: string }; Returns: undefined };
      save_flag: { Args: { flag: Json; is_new: boolean; actor: string; cause: string }; Returns: undefined };
      save_reconciliation_step: { Args: { run: number; step_number: number; step: Json; new_drifts: Json; new_alerts: Json; ending?: string }; Returns: boolean };
      schema_report: { Args: Record<string, never>; Returns: Json };
      search_customers: { Args: { wanted: string; skip: number; batch: number; only_org?: string }; Returns: ({ id: string; name: string; created_at: string; plan: string; version: number; status: string; owner: string; suspended: boolean })[] };
      search_refusals: { Args: { wanted: string; skip: number; batch: number; only_org?: string }; Returns: ({ org_id: string; org_name: string; capability: string; code: string; count: number; last_at: string; reason: string })[] };
      set_operator: { Args: { address: string; is_operator: boolean; actor: string; cause: string }; Returns: boolean };
      set_overage_cap: { Args: { org: string; meter: string; actor: string; cause: string; amount?: number }; Returns: undefined };
      set_role: { Args: { org: string; member: string; new_role: "member" | "admin" | "owner"; person: string; cause: string }; Returns: undefined };
      set_suspended: { Args: { org: string; suspended: boolean; why: string; actor: string; cause: string }; Returns: undefined };
      settle_contact: { Args: { org: string; checked: (number)[]; written_name?: string; written_email?: string }; Returns: undefined };
      settle_hold: { Args: { org: string; hold_id: string; real_amount: number }; Returns: Database["public"]["Tables"]["usage_ledger"]["Row"] };
      start_experiment: { Args: { experiment: Json; actor: string; cause: string }; Returns: number };
      start_move: { Args: { from_id: number; to_id: number; move_when: "now" | "renewal"; actor: string; cause: string }; Returns: number };
      start_plan_change: { Args: { org: string }; Returns: string };
      start_sync: { Args: { customer: string }; Returns: Json };
      team: { Args: { org: string }; Returns: ({ user_id: string; email: string; role: "member" | "admin" | "owner"; created_at: string })[] };
      team_size: { Args: { org: string }; Returns: number };
      update_org: { Args: { org: string; org_name: string; zone: string; actor: string; cause: string }; Returns: undefined };
      withdraw_invitation: { Args: { org: string; invitation: string; person: string; cause: string }; Returns: undefined };
    };
  };
};

export type Row<Name extends keyof Database["public"]["Tables"]> = Database["public"]["Tables"][Name]["Row"];
