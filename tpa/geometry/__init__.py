"""Sets of vectors in objective space: dominance, orthants and the p-split."""
