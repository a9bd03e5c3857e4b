/** How Apple's hidden addresses end, for users who came without its `is_private_email`. */
export const RELAY_DOMAINS = ['@privaterelay.appleid.com', '@private.icloud.com'];
