"""Values at scattered stations: reading them, joining them into triangles, and analysing them onto a grid."""
