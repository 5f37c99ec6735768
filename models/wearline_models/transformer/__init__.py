"""Oil-filled transformers: dissolved gas, winding hot spot, and the ageing of paper."""
