Minimize
obj: -15 n0 +7 n1 +4 n2 -22 n3 -7 n4 +28 n5 +8 n6 +0 n7 +10 n8 +7 n9 + 7 z + [-6 n0 * n1 -8 n0 * n2 +6 n0 * n3 +0 n0 * n4 +8 n0 * n5 -2 n0 * n6 -2 n0 * n7 +6 n0 * n8 +8 n0 * n9 +8 n1 * n2 +6 n1 * n3 +4 n1 * n4 -4 n1 * n5 -2 n1 * n6 -4 n1 * n7 +8 n1 * n8 +4 n1 * n9 -8 n2 * n3 -6 n2 * n4 -4 n2 * n5 -8 n2 * n6 +0 n2 * n7 -8 n2 * n8 +0 n2 * n9 +6 n3 * n4 +4 n3 * n5 +4 n3 * n6 +4 n3 * n7 +6 n3 * n8 -4 n3 * n9 +2 n4 * n5 -6 n4 * n6 -8 n4 * n7 -4 n4 * n8 +6 n4 * n9 -2 n5 * n6 +0 n5 * n7 +4 n5 * n8 +0 n5 * n9 +4 n6 * n7 +8 n6 * n8 +4 n6 * n9 +2 n7 * n8 +8 n7 * n9 +4 n8 * n9 ] / 2
Subject To
budget: 1 n0 + 2 n1 + 3 n2 + 1 n3 + 2 n4 + 3 n5 + 1 n6 + 2 n7 + 3 n8 + 1 n9 <= 24
open: z = 0 -> n0 + n1 + n2 <= 2
Bounds
-1 <= n0 <= 4
-1 <= n1 <= 4
-1 <= n2 <= 4
-1 <= n3 <= 4
-1 <= n4 <= 4
-1 <= n5 <= 4
-1 <= n6 <= 4
-1 <= n7 <= 4
-1 <= n8 <= 4
-1 <= n9 <= 4
Generals
n0 n1 n2 n3 n4 n5 n6 n7 n8 n9
Binaries
z
End
