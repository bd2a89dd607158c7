// Generated from supabase/migrations by `npm run db:types`. Do not edit.

export type Json =
  | string
  | number
  | boolean
  | null
  | { [key: string]: Json | undefined }
  | Json[]

export type Database = {
  public: {
    Tables: {
      abuse_flags: {
        Row: {
          created_at: string
          dismissed_at: string | null
          id: number
          kind: Database["public"]["Enums"]["abuse_kind"]
          org_ids: string[]
          size: number
          spike: Json | null
          subject: string | null
          user_ids: string[]
        }
        Insert: {
          created_at?: string
          dismissed_at?: string | null
          id?: never
          kind: Database["public"]["Enums"]["abuse_kind"]
          org_ids: string[]
          size: number
          spike?: Json | null
          subject?: string | null
          user_ids?: string[]
        }
        Update: {
          created_at?: string
          dismissed_at?: string | null
          id?: never
          kind?: Database["public"]["Enums"]["abuse_kind"]
          org_ids?: string[]
          size?: number
          spike?: Json | null
          subject?: string | null
          user_ids?: string[]
        }
        Relationships: []
      }
      active_picks: {
        Row: {
          capability: string
          org_id: string
          row_ids: string[]
        }
        Insert: {
          capability: string
          org_id: string
          row_ids: string[]
        }
        Update: {
          capability?: string
          org_id?: string
          row_ids?: string[]
        }
        Relationships: [
          {
            foreignKeyName: "active_picks_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      alert_mails: {
        Row: {
          address: string
          alert_ids: number[]
          due_at: string | null
          id: string
          tries: number
        }
        Insert: {
          address: string
          alert_ids: number[]
          due_at?: string | null
          id?: string
          tries?: number
        }
        Update: {
          address?: string
          alert_ids?: number[]
          due_at?: string | null
          id?: string
          tries?: number
        }
        Relationships: []
      }
      alerts: {
        Row: {
          acknowledged_at: string | null
          acknowledged_by: string | null
          created_at: string
          id: number
          key: string
          kind: string
          mailed_at: string | null
          message: string
          org_id: string | null
        }
        Insert: {
          acknowledged_at?: string | null
          acknowledged_by?: string | null
          created_at?: string
          id?: never
          key: string
          kind: string
          mailed_at?: string | null
          message: string
          org_id?: string | null
        }
        Update: {
          acknowledged_at?: string | null
          acknowledged_by?: string | null
          created_at?: string
          id?: never
          key?: string
          kind?: string
          mailed_at?: string | null
          message?: string
          org_id?: string | null
        }
        Relationships: []
      }
      api_keys: {
        Row: {
          created_at: string
          hash: string
          hint: string
          id: string
          name: string
          org_id: string
          revoked_at: string | null
        }
        Insert: {
          created_at?: string
          hash: string
          hint: string
          id?: string
          name: string
          org_id: string
          revoked_at?: string | null
        }
        Update: {
          created_at?: string
          hash?: string
          hint?: string
          id?: string
          name?: string
          org_id?: string
          revoked_at?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "api_keys_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      audit_log: {
        Row: {
          action: string
          actor: string
          cause: string | null
          created_at: string
          id: number
          new_value: Json | null
          old_value: Json | null
          org_id: string | null
          subject: string
        }
        Insert: {
          action: string
          actor: string
          cause?: string | null
          created_at?: string
          id?: never
          new_value?: Json | null
          old_value?: Json | null
          org_id?: string | null
          subject: string
        }
        Update: {
          action?: string
          actor?: string
          cause?: string | null
          created_at?: string
          id?: never
          new_value?: Json | null
          old_value?: Json | null
          org_id?: string | null
          subject?: string
        }
        Relationships: []
      }
      billing_customers: {
        Row: {
          deleted: boolean
          org_id: string
          stripe_customer_id: string
          synced_at: string | null
          ticket: number
          trial_used: boolean
        }
        Insert: {
          deleted?: boolean
          org_id: string
          stripe_customer_id: string
          synced_at?: string | null
          ticket?: number
          trial_used?: boolean
        }
        Update: {
          deleted?: boolean
          org_id?: string
          stripe_customer_id?: string
          synced_at?: string | null
          ticket?: number
          trial_used?: boolean
        }
        Relationships: [
          {
            foreignKeyName: "billing_customers_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      billing_notices: {
        Row: {
          key: string
          org_id: string
        }
        Insert: {
          key: string
          org_id: string
        }
        Update: {
          key?: string
          org_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "billing_notices_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      budgets: {
        Row: {
          actor: string
          capability: string
          id: number
          org_id: string
          reason: string
          scope: Database["public"]["Enums"]["budget_scope"]
          subject_id: string | null
          units: number | null
        }
        Insert: {
          actor: string
          capability: string
          id?: never
          org_id: string
          reason: string
          scope: Database["public"]["Enums"]["budget_scope"]
          subject_id?: string | null
          units?: number | null
        }
        Update: {
          actor?: string
          capability?: string
          id?: never
          org_id?: string
          reason?: string
          scope?: Database["public"]["Enums"]["budget_scope"]
          subject_id?: string | null
          units?: number | null
        }
        Relationships: [
          {
            foreignKeyName: "budgets_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      cancellations: {
        Row: {
          cancelled_at: string
          comment: string | null
          feedback: string | null
          org_id: string
          plan: string
          stripe_subscription_id: string
        }
        Insert: {
          cancelled_at: string
          comment?: string | null
          feedback?: string | null
          org_id: string
          plan: string
          stripe_subscription_id: string
        }
        Update: {
          cancelled_at?: string
          comment?: string | null
          feedback?: string | null
          org_id?: string
          plan?: string
          stripe_subscription_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "cancellations_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      catalog_versions: {
        Row: {
          actor: string
          base_plan_version_id: number
          capabilities: Json
          document: Json
          first_values: Json
          id: number
          plan_version_ids: number[]
          published_at: string
        }
        Insert: {
          actor: string
          base_plan_version_id: number
          capabilities: Json
          document: Json
          first_values?: Json
          id?: never
          plan_version_ids: number[]
          published_at?: string
        }
        Update: {
          actor?: string
          base_plan_version_id?: number
          capabilities?: Json
          document?: Json
          first_values?: Json
          id?: never
          plan_version_ids?: number[]
          published_at?: string
        }
        Relationships: [
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "catalog_versions_base_plan_version_id_fkey"
            columns: ["base_plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      check_counts: {
        Row: {
          allowed: number
          capability: string
          hour: string
          refused: number
        }
        Insert: {
          allowed: number
          capability: string
          hour: string
          refused: number
        }
        Update: {
          allowed?: number
          capability?: string
          hour?: string
          refused?: number
        }
        Relationships: []
      }
      check_latencies: {
        Row: {
          count: number
          hour: string
          up_to_ms: number
        }
        Insert: {
          count: number
          hour: string
          up_to_ms: number
        }
        Update: {
          count?: number
          hour?: string
          up_to_ms?: number
        }
        Relationships: []
      }
      counts: {
        Row: {
          capability: string
          org_id: string
          used: number
        }
        Insert: {
          capability: string
          org_id: string
          used: number
        }
        Update: {
          capability?: string
          org_id?: string
          used?: number
        }
        Relationships: [
          {
            foreignKeyName: "counts_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      drifts: {
        Row: {
          created_at: string
          detail: string
          direction: Database["public"]["Enums"]["drift_direction"]
          id: number
          kind: string
          org_id: string | null
          outcome: string
          run_id: number
          stripe_customer_id: string | null
        }
        Insert: {
          created_at?: string
          detail: string
          direction: Database["public"]["Enums"]["drift_direction"]
          id?: never
          kind: string
          org_id?: string | null
          outcome: string
          run_id: number
          stripe_customer_id?: string | null
        }
        Update: {
          created_at?: string
          detail?: string
          direction?: Database["public"]["Enums"]["drift_direction"]
          id?: never
          kind?: string
          org_id?: string | null
          outcome?: string
          run_id?: number
          stripe_customer_id?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "drifts_run_id_fkey"
            columns: ["run_id"]
            isOneToOne: false
            referencedRelation: "reconciliation_runs"
            referencedColumns: ["id"]
          },
        ]
      }
      ended_periods: {
        Row: {
          allowance: number
          brought: Json | null
          capability: string
          cut_short: boolean
          lasts: number | null
          max_units: number | null
          org_id: string
          period_end: string
          period_start: string
          unlimited: boolean
        }
        Insert: {
          allowance: number
          brought?: Json | null
          capability: string
          cut_short: boolean
          lasts?: number | null
          max_units?: number | null
          org_id: string
          period_end: string
          period_start: string
          unlimited: boolean
        }
        Update: {
          allowance?: number
          brought?: Json | null
          capability?: string
          cut_short?: boolean
          lasts?: number | null
          max_units?: number | null
          org_id?: string
          period_end?: string
          period_start?: string
          unlimited?: boolean
        }
        Relationships: [
          {
            foreignKeyName: "ended_periods_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      events: {
        Row: {
          created_at: string
          data: Json
          id: number
          name: string
          org_id: string
          project_id: string
          size: number
        }
        Insert: {
          created_at?: string
          data?: Json
          id?: never
          name: string
          org_id: string
          project_id: string
          size?: never
        }
        Update: {
          created_at?: string
          data?: Json
          id?: never
          name?: string
          org_id?: string
          project_id?: string
          size?: never
        }
        Relationships: [
          {
            foreignKeyName: "events_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      experiments: {
        Row: {
          actor: string
          capability: string | null
          ended_at: string | null
          id: number
          key: string
          kind: Database["public"]["Enums"]["experiment_kind"]
          plan: string
          reason: string
          started_at: string
          variants: Json
        }
        Insert: {
          actor: string
          capability?: string | null
          ended_at?: string | null
          id?: never
          key: string
          kind: Database["public"]["Enums"]["experiment_kind"]
          plan: string
          reason: string
          started_at?: string
          variants: Json
        }
        Update: {
          actor?: string
          capability?: string | null
          ended_at?: string | null
          id?: never
          key?: string
          kind?: Database["public"]["Enums"]["experiment_kind"]
          plan?: string
          reason?: string
          started_at?: string
          variants?: Json
        }
        Relationships: []
      }
      exposures: {
        Row: {
          experiment_id: number
          exposed_at: string
          org_id: string
          variant: string
        }
        Insert: {
          experiment_id: number
          exposed_at?: string
          org_id: string
          variant: string
        }
        Update: {
          experiment_id?: number
          exposed_at?: string
          org_id?: string
          variant?: string
        }
        Relationships: [
          {
            foreignKeyName: "exposures_experiment_id_fkey"
            columns: ["experiment_id"]
            isOneToOne: false
            referencedRelation: "experiments"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "exposures_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      flags: {
        Row: {
          description: string
          key: string
          mode: Database["public"]["Enums"]["flag_mode"]
          org_ids: string[]
          percentage: number
        }
        Insert: {
          description?: string
          key: string
          mode?: Database["public"]["Enums"]["flag_mode"]
          org_ids?: string[]
          percentage?: number
        }
        Update: {
          description?: string
          key?: string
          mode?: Database["public"]["Enums"]["flag_mode"]
          org_ids?: string[]
          percentage?: number
        }
        Relationships: []
      }
      founders: {
        Row: {
          created_at: string
          id: number
          mailbox_hash: string
          org_id: string | null
          user_id: string | null
        }
        Insert: {
          created_at?: string
          id?: never
          mailbox_hash: string
          org_id?: string | null
          user_id?: string | null
        }
        Update: {
          created_at?: string
          id?: never
          mailbox_hash?: string
          org_id?: string | null
          user_id?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "founders_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      grants: {
        Row: {
          actor: string
          capability: string | null
          created_at: string
          ends_at: string | null
          id: number
          org_id: string
          plan_version_id: number | null
          quantity: number
          reason: string
          revoked_at: string | null
          source: Database["public"]["Enums"]["grant_source"]
          starts_at: string
          stripe_subscription_id: string | null
          value: Json | null
        }
        Insert: {
          actor: string
          capability?: string | null
          created_at?: string
          ends_at?: string | null
          id?: never
          org_id: string
          plan_version_id?: number | null
          quantity?: number
          reason: string
          revoked_at?: string | null
          source: Database["public"]["Enums"]["grant_source"]
          starts_at?: string
          stripe_subscription_id?: string | null
          value?: Json | null
        }
        Update: {
          actor?: string
          capability?: string | null
          created_at?: string
          ends_at?: string | null
          id?: never
          org_id?: string
          plan_version_id?: number | null
          quantity?: number
          reason?: string
          revoked_at?: string | null
          source?: Database["public"]["Enums"]["grant_source"]
          starts_at?: string
          stripe_subscription_id?: string | null
          value?: Json | null
        }
        Relationships: [
          {
            foreignKeyName: "grants_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      invitations: {
        Row: {
          created_at: string
          email: string
          expires_at: string
          id: string
          invited_by: string | null
          org_id: string
          role: Database["public"]["Enums"]["member_role"]
          token_hash: string
        }
        Insert: {
          created_at?: string
          email: string
          expires_at: string
          id?: string
          invited_by?: string | null
          org_id: string
          role: Database["public"]["Enums"]["member_role"]
          token_hash: string
        }
        Update: {
          created_at?: string
          email?: string
          expires_at?: string
          id?: string
          invited_by?: string | null
          org_id?: string
          role?: Database["public"]["Enums"]["member_role"]
          token_hash?: string
        }
        Relationships: [
          {
            foreignKeyName: "invitations_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      lifetime_purchases: {
        Row: {
          amount: number
          created_at: string
          currency: string
          grant_id: number | null
          org_id: string
          plan_version_id: number
          stripe_checkout_id: string
          ticket: number
        }
        Insert: {
          amount: number
          created_at?: string
          currency: string
          grant_id?: number | null
          org_id: string
          plan_version_id: number
          stripe_checkout_id: string
          ticket: number
        }
        Update: {
          amount?: number
          created_at?: string
          currency?: string
          grant_id?: number | null
          org_id?: string
          plan_version_id?: number
          stripe_checkout_id?: string
          ticket?: number
        }
        Relationships: [
          {
            foreignKeyName: "lifetime_purchases_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "lifetime_purchases_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      mails: {
        Row: {
          address: string
          due_at: string | null
          event_id: string
          tries: number
        }
        Insert: {
          address: string
          due_at?: string | null
          event_id: string
          tries?: number
        }
        Update: {
          address?: string
          due_at?: string | null
          event_id?: string
          tries?: number
        }
        Relationships: [
          {
            foreignKeyName: "mails_event_id_fkey"
            columns: ["event_id"]
            isOneToOne: false
            referencedRelation: "notifications"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "mails_event_id_fkey"
            columns: ["event_id"]
            isOneToOne: false
            referencedRelation: "org_events"
            referencedColumns: ["id"]
          },
        ]
      }
      member_changes: {
        Row: {
          change: number
          changed_at: string
          id: number
          org_id: string
        }
        Insert: {
          change: number
          changed_at?: string
          id?: never
          org_id: string
        }
        Update: {
          change?: number
          changed_at?: string
          id?: never
          org_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "member_changes_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      members: {
        Row: {
          created_at: string
          org_id: string
          role: Database["public"]["Enums"]["member_role"]
          user_id: string
        }
        Insert: {
          created_at?: string
          org_id: string
          role: Database["public"]["Enums"]["member_role"]
          user_id: string
        }
        Update: {
          created_at?: string
          org_id?: string
          role?: Database["public"]["Enums"]["member_role"]
          user_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "members_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      move_items: {
        Row: {
          applies_at: string | null
          due_at: string | null
          move_id: number
          org_id: string
          reason: string | null
          running: boolean
          state: Database["public"]["Enums"]["move_state"]
          tried_at: string | null
          tries: number
        }
        Insert: {
          applies_at?: string | null
          due_at?: string | null
          move_id: number
          org_id: string
          reason?: string | null
          running?: boolean
          state?: Database["public"]["Enums"]["move_state"]
          tried_at?: string | null
          tries?: number
        }
        Update: {
          applies_at?: string | null
          due_at?: string | null
          move_id?: number
          org_id?: string
          reason?: string | null
          running?: boolean
          state?: Database["public"]["Enums"]["move_state"]
          tried_at?: string | null
          tries?: number
        }
        Relationships: [
          {
            foreignKeyName: "move_items_move_id_fkey"
            columns: ["move_id"]
            isOneToOne: false
            referencedRelation: "moves"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "move_items_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      moves: {
        Row: {
          actor: string
          called_off_at: string | null
          called_off_by: string | null
          from_version_id: number
          id: number
          retried_at: string | null
          started_at: string
          timing: Database["public"]["Enums"]["move_timing"]
          to_version_id: number
        }
        Insert: {
          actor: string
          called_off_at?: string | null
          called_off_by?: string | null
          from_version_id: number
          id?: never
          retried_at?: string | null
          started_at?: string
          timing: Database["public"]["Enums"]["move_timing"]
          to_version_id: number
        }
        Update: {
          actor?: string
          called_off_at?: string | null
          called_off_by?: string | null
          from_version_id?: number
          id?: never
          retried_at?: string | null
          started_at?: string
          timing?: Database["public"]["Enums"]["move_timing"]
          to_version_id?: number
        }
        Relationships: [
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_from_version_id_fkey"
            columns: ["from_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "moves_to_version_id_fkey"
            columns: ["to_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      notification_reads: {
        Row: {
          org_id: string
          read_at: string
          user_id: string
        }
        Insert: {
          org_id: string
          read_at: string
          user_id: string
        }
        Update: {
          org_id?: string
          read_at?: string
          user_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "notification_reads_org_id_user_id_fkey"
            columns: ["org_id", "user_id"]
            isOneToOne: true
            referencedRelation: "members"
            referencedColumns: ["org_id", "user_id"]
          },
        ]
      }
      operators: {
        Row: {
          user_id: string
        }
        Insert: {
          user_id: string
        }
        Update: {
          user_id?: string
        }
        Relationships: []
      }
      org_cycles: {
        Row: {
          anchor: string
          fresh: boolean
          id: number
          kind: Database["public"]["Enums"]["cycle_kind"] | null
          org_id: string
          since: string
          time_zone: string
        }
        Insert: {
          anchor: string
          fresh?: boolean
          id?: never
          kind?: Database["public"]["Enums"]["cycle_kind"] | null
          org_id: string
          since: string
          time_zone: string
        }
        Update: {
          anchor?: string
          fresh?: boolean
          id?: never
          kind?: Database["public"]["Enums"]["cycle_kind"] | null
          org_id?: string
          since?: string
          time_zone?: string
        }
        Relationships: [
          {
            foreignKeyName: "org_cycles_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      org_events: {
        Row: {
          created_at: string
          data: Json
          id: string
          name: string
          once_per: string | null
          org_id: string
          sent_at: string | null
        }
        Insert: {
          created_at?: string
          data: Json
          id?: string
          name: string
          once_per?: string | null
          org_id: string
          sent_at?: string | null
        }
        Update: {
          created_at?: string
          data?: Json
          id?: string
          name?: string
          once_per?: string | null
          org_id?: string
          sent_at?: string | null
        }
        Relationships: []
      }
      org_reviews: {
        Row: {
          due_at: string | null
          org_id: string
          over: Json
          plan: string | null
        }
        Insert: {
          due_at?: string | null
          org_id: string
          over?: Json
          plan?: string | null
        }
        Update: {
          due_at?: string | null
          org_id?: string
          over?: Json
          plan?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "org_reviews_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      orgs: {
        Row: {
          created_at: string
          id: string
          name: string
          personal_user_id: string | null
          time_zone: string
        }
        Insert: {
          created_at?: string
          id?: string
          name: string
          personal_user_id?: string | null
          time_zone?: string
        }
        Update: {
          created_at?: string
          id?: string
          name?: string
          personal_user_id?: string | null
          time_zone?: string
        }
        Relationships: []
      }
      outdated_contacts: {
        Row: {
          fingerprint: string
          id: number
          org_id: string
          user_id: string | null
        }
        Insert: {
          fingerprint: string
          id?: never
          org_id: string
          user_id?: string | null
        }
        Update: {
          fingerprint?: string
          id?: never
          org_id?: string
          user_id?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "outdated_contacts_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "billing_customers"
            referencedColumns: ["org_id"]
          },
        ]
      }
      overage_batches: {
        Row: {
          created_at: string
          id: string
          period_id: number
          sent_at: string | null
          units: number
        }
        Insert: {
          created_at?: string
          id?: string
          period_id: number
          sent_at?: string | null
          units: number
        }
        Update: {
          created_at?: string
          id?: string
          period_id?: number
          sent_at?: string | null
          units?: number
        }
        Relationships: [
          {
            foreignKeyName: "overage_batches_period_id_fkey"
            columns: ["period_id"]
            isOneToOne: false
            referencedRelation: "overage_periods"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "overage_batches_period_id_fkey"
            columns: ["period_id"]
            isOneToOne: false
            referencedRelation: "unsettled_overage"
            referencedColumns: ["id"]
          },
        ]
      }
      overage_caps: {
        Row: {
          cap: number
          capability: string
          org_id: string
        }
        Insert: {
          cap: number
          capability: string
          org_id: string
        }
        Update: {
          cap?: number
          capability?: string
          org_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "overage_caps_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      overage_periods: {
        Row: {
          batched: number
          billed: number | null
          capability: string
          closed_units: number | null
          id: number
          org_id: string
          period_end: string
          period_start: string
          pruned_units: number
          rests_until: string | null
          stamp: string | null
          stripe_invoice_id: string | null
          terms_id: number | null
          units: number
          written_off: number
        }
        Insert: {
          batched?: number
          billed?: number | null
          capability: string
          closed_units?: number | null
          id?: never
          org_id: string
          period_end: string
          period_start: string
          pruned_units?: number
          rests_until?: string | null
          stamp?: string | null
          stripe_invoice_id?: string | null
          terms_id?: number | null
          units?: number
          written_off?: number
        }
        Update: {
          batched?: number
          billed?: number | null
          capability?: string
          closed_units?: number | null
          id?: never
          org_id?: string
          period_end?: string
          period_start?: string
          pruned_units?: number
          rests_until?: string | null
          stamp?: string | null
          stripe_invoice_id?: string | null
          terms_id?: number | null
          units?: number
          written_off?: number
        }
        Relationships: [
          {
            foreignKeyName: "overage_periods_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "overage_periods_terms_id_fkey"
            columns: ["terms_id"]
            isOneToOne: false
            referencedRelation: "overage_terms"
            referencedColumns: ["id"]
          },
        ]
      }
      overage_terms: {
        Row: {
          anchor: string
          cap: number
          capability: string
          ends_at: string | null
          id: number
          org_id: string
          per: number
          price: number
          starts_at: string
        }
        Insert: {
          anchor: string
          cap: number
          capability: string
          ends_at?: string | null
          id?: never
          org_id: string
          per: number
          price: number
          starts_at?: string
        }
        Update: {
          anchor?: string
          cap?: number
          capability?: string
          ends_at?: string | null
          id?: never
          org_id?: string
          per?: number
          price?: number
          starts_at?: string
        }
        Relationships: [
          {
            foreignKeyName: "overage_terms_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      pack_payments: {
        Row: {
          stripe_checkout_id: string
          stripe_payment_id: string
          ticket: number
        }
        Insert: {
          stripe_checkout_id: string
          stripe_payment_id: string
          ticket: number
        }
        Update: {
          stripe_checkout_id?: string
          stripe_payment_id?: string
          ticket?: number
        }
        Relationships: [
          {
            foreignKeyName: "pack_payments_stripe_payment_id_fkey"
            columns: ["stripe_payment_id"]
            isOneToOne: true
            referencedRelation: "packs"
            referencedColumns: ["stripe_payment_id"]
          },
        ]
      }
      packs: {
        Row: {
          actor: string
          amount: number
          capability: string
          created_at: string
          expires_at: string | null
          id: string
          org_id: string
          reason: string
          remaining: number
          shortfall: number
          spent: number
          stripe_payment_id: string | null
          used_up: boolean
          withdrawn: number
        }
        Insert: {
          actor: string
          amount: number
          capability: string
          created_at?: string
          expires_at?: string | null
          id?: string
          org_id: string
          reason: string
          remaining?: never
          shortfall?: never
          spent?: number
          stripe_payment_id?: string | null
          used_up?: never
          withdrawn?: number
        }
        Update: {
          actor?: string
          amount?: number
          capability?: string
          created_at?: string
          expires_at?: string | null
          id?: string
          org_id?: string
          reason?: string
          remaining?: never
          shortfall?: never
          spent?: number
          stripe_payment_id?: string | null
          used_up?: never
          withdrawn?: number
        }
        Relationships: [
          {
            foreignKeyName: "packs_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      plan_change_leases: {
        Row: {
          expires_at: string
          id: string
          org_id: string
        }
        Insert: {
          expires_at: string
          id?: string
          org_id: string
        }
        Update: {
          expires_at?: string
          id?: string
          org_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "plan_change_leases_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      plan_versions: {
        Row: {
          created_at: string
          currency: string
          entitlements: Json
          fingerprint: string
          id: number
          key: string
          kind: string
          monthly_price: number
          name: string
          number: number
          once_price: number | null
          overage: Json
          per_seat: boolean
          yearly_price: number | null
        }
        Insert: {
          created_at?: string
          currency: string
          entitlements: Json
          fingerprint: string
          id?: never
          key: string
          kind: string
          monthly_price: number
          name: string
          number: number
          once_price?: number | null
          overage?: Json
          per_seat?: boolean
          yearly_price?: number | null
        }
        Update: {
          created_at?: string
          currency?: string
          entitlements?: Json
          fingerprint?: string
          id?: never
          key?: string
          kind?: string
          monthly_price?: number
          name?: string
          number?: number
          once_price?: number | null
          overage?: Json
          per_seat?: boolean
          yearly_price?: number | null
        }
        Relationships: []
      }
      projects: {
        Row: {
          created_at: string
          id: string
          name: string
          org_id: string
        }
        Insert: {
          created_at?: string
          id?: string
          name: string
          org_id: string
        }
        Update: {
          created_at?: string
          id?: string
          name?: string
          org_id?: string
        }
        Relationships: [
          {
            foreignKeyName: "projects_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      purges: {
        Row: {
          actor: string | null
          cause: string | null
          created_at: string
          key: string
          key_column: string
          target: string
        }
        Insert: {
          actor?: string | null
          cause?: string | null
          created_at?: string
          key: string
          key_column: string
          target: string
        }
        Update: {
          actor?: string | null
          cause?: string | null
          created_at?: string
          key?: string
          key_column?: string
          target?: string
        }
        Relationships: []
      }
      reconciliation_runs: {
        Row: {
          finished_at: string | null
          id: number
          outcome: string | null
          started_at: string
          stepped_at: string
          steps: number
        }
        Insert: {
          finished_at?: string | null
          id?: never
          outcome?: string | null
          started_at?: string
          stepped_at?: string
          steps?: number
        }
        Update: {
          finished_at?: string | null
          id?: never
          outcome?: string | null
          started_at?: string
          stepped_at?: string
          steps?: number
        }
        Relationships: []
      }
      reconciliation_steps: {
        Row: {
          number: number
          run_id: number
          step: Json
        }
        Insert: {
          number: number
          run_id: number
          step: Json
        }
        Update: {
          number?: number
          run_id?: number
          step?: Json
        }
        Relationships: [
          {
            foreignKeyName: "reconciliation_steps_run_id_fkey"
            columns: ["run_id"]
            isOneToOne: false
            referencedRelation: "reconciliation_runs"
            referencedColumns: ["id"]
          },
        ]
      }
      refusals: {
        Row: {
          capability: string
          code: string
          count: number
          first_at: string
          hour: string
          last_at: string
          org_id: string
          reason: string
        }
        Insert: {
          capability: string
          code: string
          count: number
          first_at: string
          hour: string
          last_at: string
          org_id: string
          reason: string
        }
        Update: {
          capability?: string
          code?: string
          count?: number
          first_at?: string
          hour?: string
          last_at?: string
          org_id?: string
          reason?: string
        }
        Relationships: [
          {
            foreignKeyName: "refusals_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      review_mails: {
        Row: {
          address: string
          due_at: string | null
          id: string
          week: string
        }
        Insert: {
          address: string
          due_at?: string | null
          id?: string
          week: string
        }
        Update: {
          address?: string
          due_at?: string | null
          id?: string
          week?: string
        }
        Relationships: []
      }
      sign_ups: {
        Row: {
          created_at: string
          device_hash: string
          network_hash: string | null
          user_id: string
        }
        Insert: {
          created_at?: string
          device_hash: string
          network_hash?: string | null
          user_id: string
        }
        Update: {
          created_at?: string
          device_hash?: string
          network_hash?: string | null
          user_id?: string
        }
        Relationships: []
      }
      stripe_events: {
        Row: {
          id: string
          occurred_at: string
          processed_at: string | null
          received_at: string
          stripe_customer_id: string
          type: string
        }
        Insert: {
          id: string
          occurred_at: string
          processed_at?: string | null
          received_at?: string
          stripe_customer_id: string
          type: string
        }
        Update: {
          id?: string
          occurred_at?: string
          processed_at?: string | null
          received_at?: string
          stripe_customer_id?: string
          type?: string
        }
        Relationships: []
      }
      stripe_prices: {
        Row: {
          billing_interval: string
          confirmed_at: string
          id: string
          plan_version_id: number
        }
        Insert: {
          billing_interval: string
          confirmed_at?: string
          id: string
          plan_version_id: number
        }
        Update: {
          billing_interval?: string
          confirmed_at?: string
          id?: string
          plan_version_id?: number
        }
        Relationships: [
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "stripe_prices_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      subscriptions: {
        Row: {
          access_ends_at: string | null
          addons: Json
          awaiting_payment: boolean
          billing_interval: string
          cancel_at: string | null
          discount_ids: Json | null
          discounts: Json | null
          free_until: string | null
          grace_ends_at: string | null
          has_card: boolean
          next_change: Json | null
          next_seats: number | null
          org_id: string
          overage: Json
          payment_problem: Json | null
          period_end: string
          plan: string
          plan_version_id: number
          seats: number | null
          status: string
          stripe_subscription_id: string
          tax_behavior: string | null
          trial_end: string | null
        }
        Insert: {
          access_ends_at?: string | null
          addons: Json
          awaiting_payment: boolean
          billing_interval: string
          cancel_at?: string | null
          discount_ids?: Json | null
          discounts?: Json | null
          free_until?: string | null
          grace_ends_at?: string | null
          has_card: boolean
          next_change?: Json | null
          next_seats?: number | null
          org_id: string
          overage?: Json
          payment_problem?: Json | null
          period_end: string
          plan: string
          plan_version_id: number
          seats?: number | null
          status: string
          stripe_subscription_id: string
          tax_behavior?: string | null
          trial_end?: string | null
        }
        Update: {
          access_ends_at?: string | null
          addons?: Json
          awaiting_payment?: boolean
          billing_interval?: string
          cancel_at?: string | null
          discount_ids?: Json | null
          discounts?: Json | null
          free_until?: string | null
          grace_ends_at?: string | null
          has_card?: boolean
          next_change?: Json | null
          next_seats?: number | null
          org_id?: string
          overage?: Json
          payment_problem?: Json | null
          period_end?: string
          plan?: string
          plan_version_id?: number
          seats?: number | null
          status?: string
          stripe_subscription_id?: string
          tax_behavior?: string | null
          trial_end?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "subscriptions_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "subscriptions_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      support_actions: {
        Row: {
          id: number
          kind: string
          org_id: string
          reason: string | null
        }
        Insert: {
          id?: never
          kind: string
          org_id: string
          reason?: string | null
        }
        Update: {
          id?: never
          kind?: string
          org_id?: string
          reason?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "support_actions_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      top_up_settings: {
        Row: {
          amount: number
          cap: number
          capability: string
          card: string | null
          currency: string
          days: number | null
          name: string
          org_id: string
          pack: string
          paused_until: string | null
          period_start: string | null
          plus_tax: boolean
          price: number
          problem: Database["public"]["Enums"]["top_up_problem"] | null
          ran_at: string | null
          refused_at: string | null
          threshold: number
          woken_at: string | null
        }
        Insert: {
          amount: number
          cap: number
          capability: string
          card?: string | null
          currency: string
          days?: number | null
          name: string
          org_id: string
          pack: string
          paused_until?: string | null
          period_start?: string | null
          plus_tax: boolean
          price: number
          problem?: Database["public"]["Enums"]["top_up_problem"] | null
          ran_at?: string | null
          refused_at?: string | null
          threshold: number
          woken_at?: string | null
        }
        Update: {
          amount?: number
          cap?: number
          capability?: string
          card?: string | null
          currency?: string
          days?: number | null
          name?: string
          org_id?: string
          pack?: string
          paused_until?: string | null
          period_start?: string | null
          plus_tax?: boolean
          price?: number
          problem?: Database["public"]["Enums"]["top_up_problem"] | null
          ran_at?: string | null
          refused_at?: string | null
          threshold?: number
          woken_at?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "top_up_settings_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      top_ups: {
        Row: {
          capability: string
          card: string | null
          check_at: string
          checks: number | null
          created_at: string
          ended_at: string | null
          id: string
          org_id: string
          refused_at_balance: number | null
          status: Database["public"]["Enums"]["top_up_status"]
          stripe_customer_id: string
          stripe_invoice_id: string | null
          total: number
        }
        Insert: {
          capability: string
          card?: string | null
          check_at?: string
          checks?: number | null
          created_at?: string
          ended_at?: string | null
          id?: string
          org_id: string
          refused_at_balance?: number | null
          status?: Database["public"]["Enums"]["top_up_status"]
          stripe_customer_id: string
          stripe_invoice_id?: string | null
          total?: number
        }
        Update: {
          capability?: string
          card?: string | null
          check_at?: string
          checks?: number | null
          created_at?: string
          ended_at?: string | null
          id?: string
          org_id?: string
          refused_at_balance?: number | null
          status?: Database["public"]["Enums"]["top_up_status"]
          stripe_customer_id?: string
          stripe_invoice_id?: string | null
          total?: number
        }
        Relationships: [
          {
            foreignKeyName: "top_ups_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      usage_by: {
        Row: {
          action: string | null
          api_key_id: string | null
          capability: string
          id: number
          org_id: string
          period_start: string
          used: number
          user_id: string | null
        }
        Insert: {
          action?: string | null
          api_key_id?: string | null
          capability: string
          id?: never
          org_id: string
          period_start: string
          used: number
          user_id?: string | null
        }
        Update: {
          action?: string | null
          api_key_id?: string | null
          capability?: string
          id?: never
          org_id?: string
          period_start?: string
          used?: number
          user_id?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "usage_by_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      usage_days: {
        Row: {
          capability: string
          day: string
          org_id: string
          used: number
        }
        Insert: {
          capability: string
          day: string
          org_id: string
          used: number
        }
        Update: {
          capability?: string
          day?: string
          org_id?: string
          used?: number
        }
        Relationships: [
          {
            foreignKeyName: "usage_days_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      usage_funding: {
        Row: {
          call_id: string
          id: number
          org_id: string
          overage_period_id: number | null
          pack_id: string | null
          source: Database["public"]["Enums"]["funding_source"]
          units: number
        }
        Insert: {
          call_id: string
          id?: never
          org_id: string
          overage_period_id?: number | null
          pack_id?: string | null
          source: Database["public"]["Enums"]["funding_source"]
          units: number
        }
        Update: {
          call_id?: string
          id?: never
          org_id?: string
          overage_period_id?: number | null
          pack_id?: string | null
          source?: Database["public"]["Enums"]["funding_source"]
          units?: number
        }
        Relationships: [
          {
            foreignKeyName: "usage_funding_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "usage_funding_overage_period_id_fkey"
            columns: ["overage_period_id"]
            isOneToOne: false
            referencedRelation: "overage_periods"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "usage_funding_overage_period_id_fkey"
            columns: ["overage_period_id"]
            isOneToOne: false
            referencedRelation: "unsettled_overage"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "usage_funding_pack_id_fkey"
            columns: ["pack_id"]
            isOneToOne: false
            referencedRelation: "packs"
            referencedColumns: ["id"]
          },
        ]
      }
      usage_ledger: {
        Row: {
          action: string | null
          amount: number
          api_key_id: string | null
          capability: string
          charged: boolean
          cost: Json | null
          excess_refused: boolean | null
          held_until: string | null
          id: string
          key_hash: string | null
          occurred_at: string
          org_id: string
          period_start: string
          quantity: Json | null
          settled_amount: number | null
          status: Database["public"]["Enums"]["call_status"]
          user_id: string | null
        }
        Insert: {
          action?: string | null
          amount: number
          api_key_id?: string | null
          capability: string
          charged: boolean
          cost?: Json | null
          excess_refused?: boolean | null
          held_until?: string | null
          id: string
          key_hash?: string | null
          occurred_at: string
          org_id: string
          period_start: string
          quantity?: Json | null
          settled_amount?: number | null
          status: Database["public"]["Enums"]["call_status"]
          user_id?: string | null
        }
        Update: {
          action?: string | null
          amount?: number
          api_key_id?: string | null
          capability?: string
          charged?: boolean
          cost?: Json | null
          excess_refused?: boolean | null
          held_until?: string | null
          id?: string
          key_hash?: string | null
          occurred_at?: string
          org_id?: string
          period_start?: string
          quantity?: Json | null
          settled_amount?: number | null
          status?: Database["public"]["Enums"]["call_status"]
          user_id?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "usage_ledger_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      usage_marks: {
        Row: {
          drained_ms: number
          drained_seq: number
          last_direct_keyed_at: string | null
          last_keyed_at: string | null
          last_settled_at: string | null
          org_id: string
          pruned_to: string | null
        }
        Insert: {
          drained_ms?: number
          drained_seq?: number
          last_direct_keyed_at?: string | null
          last_keyed_at?: string | null
          last_settled_at?: string | null
          org_id: string
          pruned_to?: string | null
        }
        Update: {
          drained_ms?: number
          drained_seq?: number
          last_direct_keyed_at?: string | null
          last_keyed_at?: string | null
          last_settled_at?: string | null
          org_id?: string
          pruned_to?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "usage_marks_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      usage_totals: {
        Row: {
          capability: string
          funded: number
          org_id: string
          period_start: string
          updated_at: string
          used: number
        }
        Insert: {
          capability: string
          funded?: number
          org_id: string
          period_start: string
          updated_at?: string
          used: number
        }
        Update: {
          capability?: string
          funded?: number
          org_id?: string
          period_start?: string
          updated_at?: string
          used?: number
        }
        Relationships: [
          {
            foreignKeyName: "usage_totals_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
    }
    Views: {
      abuse_review: {
        Row: {
          created_at: string | null
          dismissed_at: string | null
          emails: Json | null
          id: number | null
          kind: Database["public"]["Enums"]["abuse_kind"] | null
          orgs: Json | null
          size: number | null
          spike: Json | null
        }
        Insert: {
          created_at?: string | null
          dismissed_at?: string | null
          emails?: never
          id?: number | null
          kind?: Database["public"]["Enums"]["abuse_kind"] | null
          orgs?: never
          size?: number | null
          spike?: Json | null
        }
        Update: {
          created_at?: string | null
          dismissed_at?: string | null
          emails?: never
          id?: number | null
          kind?: Database["public"]["Enums"]["abuse_kind"] | null
          orgs?: never
          size?: number | null
          spike?: Json | null
        }
        Relationships: []
      }
      event_breakdown: {
        Row: {
          bytes: number | null
          events: number | null
          last_seen_at: string | null
          name: string | null
          org_id: string | null
          project_id: string | null
        }
        Relationships: []
      }
      event_days: {
        Row: {
          day: string | null
          events: number | null
          org_id: string | null
          project_id: string | null
        }
        Relationships: []
      }
      lifetime_counts: {
        Row: {
          currency: string | null
          id: number | null
          key: string | null
          name: string | null
          number: number | null
          once_price: number | null
          orgs: number | null
        }
        Relationships: []
      }
      lifetime_plans: {
        Row: {
          created_at: string | null
          entitlements: Json | null
          key: string | null
          name: string | null
          once_price: number | null
          org_id: string | null
          plan_version_id: number | null
          stripe_checkout_id: string | null
        }
        Relationships: [
          {
            foreignKeyName: "lifetime_purchases_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      notifications: {
        Row: {
          created_at: string | null
          data: Json | null
          id: string | null
          name: string | null
          org_id: string | null
        }
        Insert: {
          created_at?: string | null
          data?: Json | null
          id?: string | null
          name?: string | null
          org_id?: string | null
        }
        Update: {
          created_at?: string | null
          data?: Json | null
          id?: string | null
          name?: string | null
          org_id?: string | null
        }
        Relationships: []
      }
      offers: {
        Row: {
          billing_interval: string | null
          key: string | null
          kind: string | null
          plan_version_id: number | null
          price_id: string | null
        }
        Relationships: []
      }
      paid_terms: {
        Row: {
          billing_interval: string | null
          currency: string | null
          discount: number | null
          key: string | null
          kind: string | null
          monthly_price: number | null
          orgs: number | null
          plan_version_id: number | null
          quantity: number | null
          yearly_price: number | null
        }
        Relationships: []
      }
      priced_versions: {
        Row: {
          created_at: string | null
          currency: string | null
          entitlements: Json | null
          fingerprint: string | null
          id: number | null
          key: string | null
          kind: string | null
          monthly_price: number | null
          name: string | null
          number: number | null
          on_sale: boolean | null
          overage: Json | null
          per_seat: boolean | null
          target_id: number | null
          yearly_price: number | null
        }
        Relationships: []
      }
      stale_seats: {
        Row: {
          org_id: string | null
        }
        Insert: {
          org_id?: string | null
        }
        Update: {
          org_id?: string | null
        }
        Relationships: [
          {
            foreignKeyName: "subscriptions_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: true
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
        ]
      }
      subscribers: {
        Row: {
          awaiting_payment: boolean | null
          billing_interval: string | null
          cancelling: boolean | null
          leaving: boolean | null
          name: string | null
          org_id: string | null
          paid_up: boolean | null
          plan_version_id: number | null
          quantity: number | null
          trialing: boolean | null
        }
        Relationships: [
          {
            foreignKeyName: "grants_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "lifetime_plans"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "offers"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "paid_terms"
            referencedColumns: ["plan_version_id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "plan_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "priced_versions"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_counts"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "grants_plan_version_id_fkey"
            columns: ["plan_version_id"]
            isOneToOne: false
            referencedRelation: "version_values"
            referencedColumns: ["id"]
          },
        ]
      }
      unsettled_overage: {
        Row: {
          batched: number | null
          billed: number | null
          capability: string | null
          closed_units: number | null
          customer: string | null
          id: number | null
          org_id: string | null
          period_end: string | null
          period_start: string | null
          pruned_units: number | null
          rests_until: string | null
          stamp: string | null
          stripe_invoice_id: string | null
          terms_id: number | null
          units: number | null
          unsent: boolean | null
          written_off: number | null
        }
        Relationships: [
          {
            foreignKeyName: "overage_periods_org_id_fkey"
            columns: ["org_id"]
            isOneToOne: false
            referencedRelation: "orgs"
            referencedColumns: ["id"]
          },
          {
            foreignKeyName: "overage_periods_terms_id_fkey"
            columns: ["terms_id"]
            isOneToOne: false
            referencedRelation: "overage_terms"
            referencedColumns: ["id"]
          },
        ]
      }
      version_counts: {
        Row: {
          created_at: string | null
          currency: string | null
          entitlements: Json | null
          fingerprint: string | null
          id: number | null
          key: string | null
          kind: string | null
          monthly_price: number | null
          name: string | null
          number: number | null
          on_sale: boolean | null
          orgs: number | null
          overage: Json | null
          per_seat: boolean | null
          target_id: number | null
          trials: number | null
          yearly_price: number | null
        }
        Relationships: []
      }
      version_values: {
        Row: {
          entitlements: Json | null
          id: number | null
        }
        Relationships: []
      }
    }
    Functions: {
      accept_invitation: {
        Args: { cause: string; hash: string; person: string }
        Returns: string
      }
      accounts_at: {
        Args: { addresses: string[] }
        Returns: {
          address: string
          id: string
          verified: boolean
        }[]
      }
      acknowledge_alerts: {
        Args: { actor: string; cause: string; ids: number[] }
        Returns: number[]
      }
      add_grant: {
        Args: {
          actor: string
          cause: string
          ends?: string
          grant_reason: string
          grant_source: Database["public"]["Enums"]["grant_source"]
          org: string
          setting: Json
          starts?: string
        }
        Returns: number
      }
      addresses_of: {
        Args: { people: string[] }
        Returns: {
          email: string
          user_id: string
        }[]
      }
      adopt_customer: {
        Args: {
          actor: string
          cause: string
          customer: string
          org_name: string
          people: string[]
          state: Json
        }
        Returns: string
      }
      adopt_price: {
        Args: {
          actor: string
          amount: number
          billed_by: string
          cause: string
          price: string
          sells: string
        }
        Returns: undefined
      }
      announce_billing: {
        Args: { notices: Json; org: string }
        Returns: boolean
      }
      apply_billing: {
        Args: {
          actor: string
          cause: string
          customer: string
          org: string
          state: Json
          sync_ticket: number
        }
        Returns: boolean
      }
      apply_lifetime_purchases: {
        Args: {
          actor: string
          cause: string
          org: string
          purchases: Json
          sync_ticket: number
        }
        Returns: undefined
      }
      apply_pack_payments: {
        Args: {
          actor: string
          cause: string
          org: string
          payments: Json
          sync_ticket: number
        }
        Returns: undefined
      }
      approve_top_up: {
        Args: { attempt: string; charge: number; method: string; org: string }
        Returns: string
      }
      billed_orgs: {
        Args: { after_org?: string; batch: number }
        Returns: Json
      }
      billing_contact: {
        Args: { org: string; stripe_email: string; stripe_name: string }
        Returns: Json
      }
      budget_holders: {
        Args: {
          meter: string
          of_scope: string
          org: string
          period: string
          search: string
        }
        Returns: {
          gone: boolean
          id: string
          name: string
          role: Database["public"]["Enums"]["member_role"]
          units: number
          used: number
        }[]
      }
      call_off_move: {
        Args: { actor: string; cause: string; move: number }
        Returns: undefined
      }
      capabilities_in_schema: {
        Args: Record<PropertyKey, never>
        Returns: string[]
      }
      claim_alert_mail: {
        Args: { listed: number }
        Returns: {
          address: string
          id: string
          lines: string[]
          total: number
        }[]
      }
      claim_mails: {
        Args: { batch: number }
        Returns: {
          address: string
          data: Json
          event_id: string
          name: string
          org_id: string
          org_name: string
          time_zone: string
        }[]
      }
      claim_move_item: {
        Args: Record<PropertyKey, never>
        Returns: {
          applies_at: string | null
          due_at: string | null
          move_id: number
          org_id: string
          reason: string | null
          running: boolean
          state: Database["public"]["Enums"]["move_state"]
          tried_at: string | null
          tries: number
        }[]
        SetofOptions: {
          from: "*"
          to: "move_items"
          isOneToOne: false
          isSetofReturn: true
        }
      }
      claim_review_mails: {
        Args: { also_to?: string }
        Returns: {
          address: string
          id: string
        }[]
      }
      close_overage_period: {
        Args: { amount: number; invoice?: string; period: number }
        Returns: undefined
      }
      compare_billing: { Args: { claims: Json }; Returns: Json }
      compare_pack_payments: { Args: { payments: Json }; Returns: Json }
      create_api_key: {
        Args: {
          actor: string
          cause: string
          key_hash: string
          key_hint: string
          key_name: string
          org: string
        }
        Returns: string
      }
      create_org: {
        Args: { cause: string; org_name: string; owner: string; zone: string }
        Returns: string
      }
      delete_account: { Args: { cause: string; person: string }; Returns: Json }
      delete_flag: {
        Args: { actor: string; cause: string; flag_key: string }
        Returns: undefined
      }
      delete_org: {
        Args: { cause: string; org: string; person: string }
        Returns: undefined
      }
      dismiss_abuse_flag: {
        Args: { actor: string; cause: string; flag: number }
        Returns: undefined
      }
      due_overage: { Args: { after_id: number; batch: number }; Returns: Json }
      end_experiment: {
        Args: { actor: string; cause: string; experiment: number }
        Returns: undefined
      }
      end_lapsed_grants: {
        Args: {
          actor: string
          cause: string
          customer: string
          giving_access: string[]
          org: string
          sync_ticket: number
        }
        Returns: number
      }
      end_periods: {
        Args: { meter: string; org: string; periods: Json }
        Returns: undefined
      }
      end_top_ups: {
        Args: {
          actor?: string
          cause?: string
          meter: string
          org: string
          reason: string
        }
        Returns: undefined
      }
      end_unbacked_grants: {
        Args: { actor: string; cause: string; org: string }
        Returns: undefined
      }
      ensure_personal_org: {
        Args: { beside_teams: boolean; cause: string; person: string }
        Returns: string
      }
      events_to_export: {
        Args: { after_id: number; org: string; project: string }
        Returns: {
          created_at: string
          data: Json
          id: number
          name: string
        }[]
      }
      excess_rows: {
        Args: { counted: string; org: string }
        Returns: {
          id: string
          label: string
          pinned: boolean
          reach: number
          read_only: boolean
        }[]
      }
      experiment_results: {
        Args: { experiment: number }
        Returns: {
          conversions: number
          exposures: number
          variant: string
        }[]
      }
      explain: {
        Args: { at_time: string; org: string; wanted: string }
        Returns: Json
      }
      extras_at: {
        Args: { at_time: string; org: string }
        Returns: {
          capability: string
          source: Database["public"]["Enums"]["grant_source"]
          value: Json
        }[]
      }
      fail_top_up: {
        Args: { attempt_id: string; org: string; outcome: string }
        Returns: undefined
      }
      figures: { Args: { since: string }; Returns: Json }
      finish_move_item: {
        Args: {
          actor: string
          cause: string
          move: number
          notice?: Json
          org: string
          outcome: Database["public"]["Enums"]["move_state"]
          try: number
          why?: string
        }
        Returns: undefined
      }
      flag_abuse: { Args: Record<PropertyKey, never>; Returns: undefined }
      follow_top_ups: {
        Args: {
          customer: string
          method?: string
          org: string
          paid: Json
          unpaid: string[]
        }
        Returns: boolean
      }
      grant_pack: {
        Args: {
          actor: string
          cause: string
          expires?: string
          meter: string
          org: string
          pack_id?: string
          units: number
          why: string
        }
        Returns: string
      }
      hand_over: {
        Args: { cause: string; member: string; org: string; person: string }
        Returns: undefined
      }
      has_password: { Args: { person: string }; Returns: boolean }
      impact_page: {
        Args: { after_org?: string; batch: number; what_if: Json }
        Returns: Json
      }
      invite: {
        Args: {
          address: string
          cause: string
          hash: string
          new_role: Database["public"]["Enums"]["member_role"]
          org: string
          person: string
        }
        Returns: string
      }
      ledger_totals: { Args: { org_ids: string[] }; Returns: Json }
      link_customer: {
        Args: { actor: string; cause: string; customer: string; org: string }
        Returns: string
      }
      margins_page: {
        Args: {
          after_org?: string
          batch: number
          days: number
          meters: Json
          only_plan?: string
          worst: number
        }
        Returns: Json
      }
      move_progress: {
        Args: { move: number }
        Returns: {
          orgs: number
          state: Database["public"]["Enums"]["move_state"]
        }[]
      }
      my_memberships: {
        Args: { writing_to?: string }
        Returns: {
          id: string
          name: string
          personal: boolean
          read_only: boolean
          role: Database["public"]["Enums"]["member_role"]
          time_zone: string
        }[]
      }
      next_overage_batch: {
        Args: { period: number }
        Returns: {
          created_at: string
          id: string
          period_id: number
          sent_at: string | null
          units: number
        }[]
        SetofOptions: {
          from: "*"
          to: "overage_batches"
          isOneToOne: false
          isSetofReturn: true
        }
      }
      note_refresh: {
        Args: { actor: string; cause: string; org: string; refresh: string }
        Returns: undefined
      }
      note_sign_up: {
        Args: { device: string; network?: string; person: string }
        Returns: undefined
      }
      open_reconciliation: { Args: Record<PropertyKey, never>; Returns: number }
      org_counts: { Args: { org: string }; Returns: Json }
      org_excess: {
        Args: { org: string }
        Returns: {
          capability: string
          ceiling: number
          read_only: boolean
          read_only_at: string
          used: number
        }[]
      }
      org_excess_at: {
        Args: { at_time: string; org: string }
        Returns: {
          capability: string
          ceiling: number
          used: number
        }[]
      }
      org_snapshot: {
        Args: { caller_time: string; org: string }
        Returns: Json
      }
      orgs_with_keys: { Args: { most: number }; Returns: Json }
      overage_rows: {
        Args: { after_id: number; batch: number; org: string; period: number }
        Returns: {
          amount: number
          api_key: string
          call_id: string
          id: number
          occurred_at: string
          units: number
          user_id: string
        }[]
      }
      overage_statements: {
        Args: { most: number; org: string; skip?: number }
        Returns: Json
      }
      overage_tally: { Args: { period: number }; Returns: Json }
      page_state: { Args: { member: string; org: string }; Returns: Json }
      pending_moves: {
        Args: { only_org?: string }
        Returns: {
          called_off: boolean
          first_at: string
          from_version_id: number
          id: number
          orgs: number
          timing: Database["public"]["Enums"]["move_timing"]
          to_version_id: number
        }[]
      }
      pick_active: {
        Args: {
          actor: string
          cause: string
          counted: string
          ids: string[]
          org: string
        }
        Returns: undefined
      }
      prune_events: {
        Args: { after: string; batch: number; older_than: string }
        Returns: string
      }
      prune_ledger: {
        Args: { after: string; batch: number; older_than: string }
        Returns: string
      }
      prune_logs: {
        Args: { batch: number; older_than: string }
        Returns: boolean
      }
      prune_table: {
        Args: {
          batch: number
          column_name: string
          older_than: string
          table_name: string
        }
        Returns: boolean
      }
      publish_catalog: {
        Args: {
          actor: string
          based_on?: number
          cause: string
          document_text: string
          terms: Json
        }
        Returns: Json
      }
      purge_next: { Args: { batch: number }; Returns: boolean }
      queue_alert_mails: { Args: { also_to?: string }; Returns: undefined }
      raise_alert: {
        Args: {
          alert_key: string
          alert_kind: string
          alert_message: string
          org?: string
        }
        Returns: undefined
      }
      read_only_ids: {
        Args: { counted: string; org: string }
        Returns: string[]
      }
      record_checks: {
        Args: { counts: Json; exposed: Json; latencies: Json; refused: Json }
        Returns: undefined
      }
      record_usage: {
        Args: { drained_to?: string; entries: Json; org: string }
        Returns: boolean
      }
      record_usage_of_many: { Args: { batches: Json }; Returns: Json }
      remove_member: {
        Args: { cause: string; member: string; org: string; person: string }
        Returns: undefined
      }
      require_active_member: {
        Args: { member: string; org: string }
        Returns: undefined
      }
      require_other_owners: { Args: { person: string }; Returns: undefined }
      require_owner: {
        Args: { org: string; person: string }
        Returns: undefined
      }
      retry_move: {
        Args: { actor: string; cause: string; move: number }
        Returns: undefined
      }
      review_due_orgs: { Args: { batch: number }; Returns: number }
      revoke_api_key: {
        Args: { actor: string; cause: string; key_id: string; org: string }
        Returns: undefined
      }
      revoke_grant: {
        Args: { actor: string; cause: string; grant_id: number; org: string }
        Returns: undefined
      }
      rows_to_pick: {
        Args: { counted: string; org: string }
        Returns: {
          id: string
          label: string
          pinned: boolean
          reach: number
          read_only: boolean
          size: number
        }[]
      }
      save_flag: {
        Args: { actor: string; cause: string; flag: Json; is_new: boolean }
        Returns: undefined
      }
      save_reconciliation_step: {
        Args: {
          ending?: string
          new_alerts: Json
          new_drifts: Json
          run: number
          step: Json
          step_number: number
        }
        Returns: boolean
      }
      schema_report: { Args: Record<PropertyKey, never>; Returns: Json }
      search_customers: {
        Args: { batch: number; only_org?: string; skip: number; wanted: string }
        Returns: {
          created_at: string
          id: string
          name: string
          owner: string
          plan: string
          status: string
          suspended: boolean
          version: number
        }[]
      }
      search_refusals: {
        Args: { batch: number; only_org?: string; skip: number; wanted: string }
        Returns: {
          capability: string
          code: string
          count: number
          last_at: string
          org_id: string
          org_name: string
          reason: string
        }[]
      }
      seats_counted: { Args: { at_time: string; org: string }; Returns: number }
      seats_to_bill: { Args: { org: string }; Returns: number }
      set_budget: {
        Args: {
          actor: string
          cause: string
          compare?: boolean
          expected?: number
          for_scope: Database["public"]["Enums"]["budget_scope"]
          meter: string
          new_units?: number
          org: string
          subject?: string
          why: string
        }
        Returns: undefined
      }
      set_operator: {
        Args: {
          actor: string
          address: string
          cause: string
          is_operator: boolean
        }
        Returns: boolean
      }
      set_overage_cap: {
        Args: {
          actor: string
          amount?: number
          cause: string
          meter: string
          org: string
        }
        Returns: undefined
      }
      set_role: {
        Args: {
          cause: string
          member: string
          new_role: Database["public"]["Enums"]["member_role"]
          org: string
          person: string
        }
        Returns: undefined
      }
      set_suspended: {
        Args: {
          actor: string
          cause: string
          org: string
          suspended: boolean
          why: string
        }
        Returns: undefined
      }
      set_top_up: {
        Args: {
          actor: string
          cause: string
          meter: string
          org: string
          setting?: Json
        }
        Returns: undefined
      }
      settle_and_snapshot: {
        Args: {
          caller_time: string
          hold_id: string
          org: string
          real_amount: number
          real_quantity?: Json
        }
        Returns: Json
      }
      settle_contact: {
        Args: {
          checked: number[]
          org: string
          written_email?: string
          written_name?: string
        }
        Returns: undefined
      }
      settle_hold: {
        Args: {
          hold_id: string
          org: string
          real_amount: number
          real_quantity?: Json
        }
        Returns: {
          action: string | null
          amount: number
          api_key_id: string | null
          capability: string
          charged: boolean
          cost: Json | null
          excess_refused: boolean | null
          held_until: string | null
          id: string
          key_hash: string | null
          occurred_at: string
          org_id: string
          period_start: string
          quantity: Json | null
          settled_amount: number | null
          status: Database["public"]["Enums"]["call_status"]
          user_id: string | null
        }
        SetofOptions: {
          from: "*"
          to: "usage_ledger"
          isOneToOne: true
          isSetofReturn: false
        }
      }
      start_experiment: {
        Args: { actor: string; cause: string; experiment: Json }
        Returns: number
      }
      start_move: {
        Args: {
          actor: string
          cause: string
          from_id: number
          move_when: Database["public"]["Enums"]["move_timing"]
          to_id: number
        }
        Returns: number
      }
      start_plan_change: { Args: { org: string }; Returns: string }
      start_sync: { Args: { customer: string }; Returns: Json }
      start_top_up: { Args: { org: string; periods: Json }; Returns: Json }
      team: {
        Args: { org: string }
        Returns: {
          created_at: string
          email: string
          role: Database["public"]["Enums"]["member_role"]
          user_id: string
        }[]
      }
      team_size: { Args: { org: string }; Returns: number }
      top_up_orgs: {
        Args: { after_org?: string; batch: number }
        Returns: {
          due: boolean
          org: string
        }[]
      }
      top_ups_of: { Args: { org: string }; Returns: Json }
      update_org: {
        Args: {
          actor: string
          cause: string
          org: string
          org_name: string
          zone: string
        }
        Returns: undefined
      }
      usage_breakdown: {
        Args: {
          meter: string
          org: string
          period: string
          top: number
          viewer: string
        }
        Returns: {
          dimension: string
          gone: boolean
          id: string
          merged: number
          name: string
          used: number
        }[]
      }
      withdraw_invitation: {
        Args: { cause: string; invitation: string; org: string; person: string }
        Returns: undefined
      }
    }
    Enums: {
      abuse_kind: "spike" | "mailbox" | "network" | "device"
      budget_scope: "member" | "key"
      call_status: "used" | "void" | "confirmed" | "refunded"
      cycle_kind: "time_zone" | "paid" | "trial_end"
      drift_direction: "too_much" | "too_little"
      experiment_kind: "limit" | "prompt" | "plans"
      flag_mode: "off" | "listed" | "percentage" | "on"
      funding_source: "pack" | "overage" | "written_off"
      grant_source:
        | "plan"
        | "trial"
        | "addon"
        | "promotion"
        | "override"
        | "suspension"
        | "experiment"
      member_role: "member" | "admin" | "owner"
      move_state: "failed" | "skipped" | "waiting" | "scheduled" | "moved"
      move_timing: "now" | "renewal"
      top_up_problem:
        | "cap"
        | "no_card"
        | "no_address"
        | "balance_owed"
        | "declined"
        | "needs_confirmation"
        | "error"
      top_up_status: "charging" | "checking" | "paid" | "declined" | "failed"
    }
    CompositeTypes: {
      [_ in never]: never
    }
  }
}

type DatabaseWithoutInternals = Omit<Database, "__InternalSupabase">

type DefaultSchema = DatabaseWithoutInternals[Extract<keyof Database, "public">]

export type Tables<
  DefaultSchemaTableNameOrOptions extends
    | keyof (DefaultSchema["Tables"] & DefaultSchema["Views"])
    | { schema: keyof DatabaseWithoutInternals },
  TableName extends (DefaultSchemaTableNameOrOptions extends {
    schema: keyof DatabaseWithoutInternals
  }
    ? keyof (DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Tables"] &
        DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Views"])
    : never) = never,
> = DefaultSchemaTableNameOrOptions extends {
  schema: keyof DatabaseWithoutInternals
}
  ? (DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Tables"] &
      DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Views"])[TableName] extends {
      Row: infer R
    }
    ? R
    : never
  : DefaultSchemaTableNameOrOptions extends keyof (DefaultSchema["Tables"] &
        DefaultSchema["Views"])
    ? (DefaultSchema["Tables"] &
        DefaultSchema["Views"])[DefaultSchemaTableNameOrOptions] extends {
        Row: infer R
      }
      ? R
      : never
    : never

export type TablesInsert<
  DefaultSchemaTableNameOrOptions extends
    | keyof DefaultSchema["Tables"]
    | { schema: keyof DatabaseWithoutInternals },
  TableName extends (DefaultSchemaTableNameOrOptions extends {
    schema: keyof DatabaseWithoutInternals
  }
    ? keyof DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Tables"]
    : never) = never,
> = DefaultSchemaTableNameOrOptions extends {
  schema: keyof DatabaseWithoutInternals
}
  ? DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Tables"][TableName] extends {
      Insert: infer I
    }
    ? I
    : never
  : DefaultSchemaTableNameOrOptions extends keyof DefaultSchema["Tables"]
    ? DefaultSchema["Tables"][DefaultSchemaTableNameOrOptions] extends {
        Insert: infer I
      }
      ? I
      : never
    : never

export type TablesUpdate<
  DefaultSchemaTableNameOrOptions extends
    | keyof DefaultSchema["Tables"]
    | { schema: keyof DatabaseWithoutInternals },
  TableName extends (DefaultSchemaTableNameOrOptions extends {
    schema: keyof DatabaseWithoutInternals
  }
    ? keyof DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Tables"]
    : never) = never,
> = DefaultSchemaTableNameOrOptions extends {
  schema: keyof DatabaseWithoutInternals
}
  ? DatabaseWithoutInternals[DefaultSchemaTableNameOrOptions["schema"]]["Tables"][TableName] extends {
      Update: infer U
    }
    ? U
    : never
  : DefaultSchemaTableNameOrOptions extends keyof DefaultSchema["Tables"]
    ? DefaultSchema["Tables"][DefaultSchemaTableNameOrOptions] extends {
        Update: infer U
      }
      ? U
      : never
    : never

export type Enums<
  DefaultSchemaEnumNameOrOptions extends
    | keyof DefaultSchema["Enums"]
    | { schema: keyof DatabaseWithoutInternals },
  EnumName extends (DefaultSchemaEnumNameOrOptions extends {
    schema: keyof DatabaseWithoutInternals
  }
    ? keyof DatabaseWithoutInternals[DefaultSchemaEnumNameOrOptions["schema"]]["Enums"]
    : never) = never,
> = DefaultSchemaEnumNameOrOptions extends {
  schema: keyof DatabaseWithoutInternals
}
  ? DatabaseWithoutInternals[DefaultSchemaEnumNameOrOptions["schema"]]["Enums"][EnumName]
  : DefaultSchemaEnumNameOrOptions extends keyof DefaultSchema["Enums"]
    ? DefaultSchema["Enums"][DefaultSchemaEnumNameOrOptions]
    : never

export type CompositeTypes<
  PublicCompositeTypeNameOrOptions extends
    | keyof DefaultSchema["CompositeTypes"]
    | { schema: keyof DatabaseWithoutInternals },
  CompositeTypeName extends (PublicCompositeTypeNameOrOptions extends {
    schema: keyof DatabaseWithoutInternals
  }
    ? keyof DatabaseWithoutInternals[PublicCompositeTypeNameOrOptions["schema"]]["CompositeTypes"]
    : never) = never,
> = PublicCompositeTypeNameOrOptions extends {
  schema: keyof DatabaseWithoutInternals
}
  ? DatabaseWithoutInternals[PublicCompositeTypeNameOrOptions["schema"]]["CompositeTypes"][CompositeTypeName]
  : PublicCompositeTypeNameOrOptions extends keyof DefaultSchema["CompositeTypes"]
    ? DefaultSchema["CompositeTypes"][PublicCompositeTypeNameOrOptions]
    : never

export const Constants = {
  public: {
    Enums: {
      abuse_kind: ["spike", "mailbox", "network", "device"],
      budget_scope: ["member", "key"],
      call_status: ["used", "void", "confirmed", "refunded"],
      cycle_kind: ["time_zone", "paid", "trial_end"],
      drift_direction: ["too_much", "too_little"],
      experiment_kind: ["limit", "prompt", "plans"],
      flag_mode: ["off", "listed", "percentage", "on"],
      funding_source: ["pack", "overage", "written_off"],
      grant_source: [
        "plan",
        "trial",
        "addon",
        "promotion",
        "override",
        "suspension",
        "experiment",
      ],
      member_role: ["member", "admin", "owner"],
      move_state: ["failed", "skipped", "waiting", "scheduled", "moved"],
      move_timing: ["now", "renewal"],
      top_up_problem: [
        "cap",
        "no_card",
        "no_address",
        "balance_owed",
        "declined",
        "needs_confirmation",
        "error",
      ],
      top_up_status: ["charging", "checking", "paid", "declined", "failed"],
    },
  },
} as const

/** @deprecated Use `Tables`. */
export type Row<Name extends keyof Database["public"]["Tables"]> = Database["public"]["Tables"][Name]["Row"]
