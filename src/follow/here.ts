/** Set in a side: its starter's temporary folder. */
export const here: { folder?: string } = {};
